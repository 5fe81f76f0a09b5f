format: 1
name: Step feed
description: Three passes, each anoxic and then aerated, that share the sewage
references:
  - Metcalf & Eddy (2014). Wastewater Engineering, 5th edition. McGraw-Hill.

units:
  influent: {to: basin.feed}
  basin:
    type: train
    tanks: 6
    unaerated: [1, 3, 5]
    volume: $(1.6 * aerobic_volume) m3
    DO: 2 mg/L
    tank1: {feed_share: 1, volume_share: 0.7}
    tank2: {feed_share: 0}
    tank3: {feed_share: 1, volume_share: 0.7}
    tank4: {feed_share: 0}
    tank5: {feed_share: 0.6, volume_share: 0.7}
    tank6: {feed_share: 0}
    to: clarifier
  clarifier: {}
  carbon: {to: basin.tank5}
  metal: {to: basin.tank4}
  alkali: {to: basin}
streams:
  RAS: {to: basin}
  WAS: {SRT: $(1.9 * aerobic_SRT) d}

vary:
  basin.volume: [$(aerobic_volume / 10) m3, $(aerobic_volume * 15) m3]
  basin.tank1.volume_share: [0.2, 1.5]
  basin.tank3.volume_share: [0.2, 1.5]
  basin.tank5.volume_share: [0.2, 1.5]
adjust:
  basin.DO: [1.5 mg/L, 2.5 mg/L]
  basin.tank3.feed_share: [0.3, 1.5]
  basin.tank5.feed_share: [0.1, 1.5]
rules:
  oxygen uptake:    # 100 mg/(L h)
    limit: basin.tank2.oxygen_transfer / basin.tank2.volume <= 2.4
    source: "Grady et al. (2011), not verified"
  oxygen uptake in the second pass:    # 100 mg/(L h)
    limit: basin.tank4.oxygen_transfer / basin.tank4.volume <= 2.4
    source: "Grady et al. (2011), not verified"
  oxygen uptake in the third pass:    # 100 mg/(L h)
    limit: basin.tank6.oxygen_transfer / basin.tank6.volume <= 2.4
    source: "Grady et al. (2011), not verified"
  alkalinity: {limit: basin.S_ALK >= 70 mg/L as CaCO3, source: "Metcalf & Eddy (2014), at second hand"}
