format: 1
name: Oxidation ditch
description: A loop that nitrifies after its diffusers, and denitrifies where the oxygen has run out
references:
  - Metcalf & Eddy (2014). Wastewater Engineering, 5th edition. McGraw-Hill.
cautious: false    # a ditch works by denitrifying at a low DO

start:
  ditch_volume: 2 * aerobic_volume
units:
  influent: {to: ditch}
  ditch:
    type: ditch
    tanks: 6
    aerators: [1, 2, 3]
    outlet_tank: 3
    inlet_tank: 5
    volume: $(ditch_volume) m3
    DO: 1.5 mg/L
    to: clarifier
  clarifier: {}
  carbon: {to: ditch.tank5}
  metal: {to: ditch.tank2}
  alkali: {to: ditch}
streams:
  RAS: {to: ditch}
  WAS: {SRT: "$(max(12, 2.2 * aerobic_SRT)) d"}
ties:
  ditch.circulation_flow: 72 * ditch.volume    # a lap in 20 minutes

vary:
  ditch.volume: [$(ditch_volume / 10) m3, $(ditch_volume * 10) m3]
adjust:
  ditch.DO: [0.5 mg/L, 3 mg/L]
  WAS.SRT: [10 d, 40 d]
rules:
  oxygen uptake:    # 100 mg/(L h)
    limit: ditch.tank2.oxygen_transfer / ditch.tank2.volume <= 2.4
    source: "Grady et al. (2011), not verified"
  alkalinity: {limit: ditch.S_ALK >= 70 mg/L as CaCO3, source: "Metcalf & Eddy (2014), at second hand"}
