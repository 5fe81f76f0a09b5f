format: 1
name: MLE
description: An anoxic zone before the aerated one, with a recycle of nitrate (modified Ludzack-Ettinger)
references:
  - Henze, van Loosdrecht, Ekama and Brdjanovic (2008). Biological Wastewater Treatment. IWA Publishing.

units:
  influent: {to: anoxic}
  anoxic: {type: tank, volume: $(0.5 * aerobic_volume) m3, to: aerobic}
  aerobic: {to: clarifier}
  clarifier: {}
  carbon: {to: anoxic}
  metal: {to: aerobic.tank2}
  alkali: {to: aerobic}
streams:
  recycle: {from: aerobic, to: anoxic, ratio: 4}
  RAS: {to: anoxic}
  WAS: {SRT: $(1.5 * aerobic_SRT) d}

vary:
  anoxic.volume: [$(flow / 48) m3, $(aerobic_volume * 6) m3]
adjust:
  recycle.ratio: [0.5, 6]
rules:
  unaerated share: {limit: anoxic.volume / plant.volume <= 0.6, source: "Henze et al. (2008), not verified"}
