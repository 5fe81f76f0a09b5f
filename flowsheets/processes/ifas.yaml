format: 1
name: IFAS
description: An MLE with biofilm carriers in the first of its aerated zones
references:
  - Metcalf & Eddy (2014). Wastewater Engineering, 5th edition. McGraw-Hill.
remark: its screens have no cost, so it looks cheaper than it is.

units:
  influent: {to: anoxic}
  anoxic: {type: tank, volume: $(0.5 * aerobic_volume) m3, to: carriers}
  carriers: {type: carrier_tank, points: 7, volume: $(0.6 * aerobic_volume) m3, fill: 30 %, DO: 3 mg/L, to: polishing}
  polishing: {type: tank, volume: $(0.4 * aerobic_volume) m3, DO: 2 mg/L, to: clarifier}
  clarifier: {}
  carbon: {to: anoxic}
  metal: {to: polishing}
  alkali: {to: carriers}
streams:
  recycle: {from: polishing, to: anoxic, ratio: 4}
  RAS: {to: anoxic}
  WAS: {SRT: $(1.5 * aerobic_SRT) d}
plant:
  laws: {carriers: {a: 550 USD}}    # suppliers ask from 100 to 1000 a m3

vary:
  anoxic.volume: [$(flow / 48) m3, $(aerobic_volume * 6) m3]
  carriers.volume: [$(aerobic_volume / 20) m3, $(aerobic_volume * 6) m3]
  carriers.fill: [20 %, 60 %]
  polishing.volume: [$(flow / 48) m3, $(aerobic_volume * 6) m3]
adjust:
  carriers.DO: [3 mg/L, 5 mg/L]
  recycle.ratio: [0.5, 6]
rules:
  unaerated share: {limit: anoxic.volume / plant.volume <= 0.6, source: "Henze et al. (2008), not verified"}
  oxygen uptake:    # 100 mg/(L h)
    limit: carriers.oxygen_transfer / carriers.volume <= 2.4
    source: "Grady et al. (2011), not verified"
  oxygen uptake after the carriers:    # 100 mg/(L h)
    limit: polishing.oxygen_transfer / polishing.volume <= 2.4
    source: "Grady et al. (2011), not verified"
  alkalinity: {limit: polishing.S_ALK >= 70 mg/L as CaCO3, source: "Metcalf & Eddy (2014), at second hand"}
