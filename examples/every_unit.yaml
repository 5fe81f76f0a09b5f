# One plant with every kind of unit: BSM2's primary clarifier and sludge line around a ditch, an IFAS tank and a
# tank with fine carrier media, with benzene in the sewage.
#   flocsheet solve examples/every_unit.yaml --report every_unit.html
format: 1
name: Every kind of unit
description: A ditch, an IFAS tank and carrier media in one works, with a sludge line and a volatile compound
extends: bsm2
basis: design
compounds: [benzene]

units:
  influent: {COD: 590 g/m3, BOD5: 280 g/m3, TSS: 330 g/m3, TKN: 55 g/m3, alkalinity: 8 mol/m3, benzene: 200 ug/L}
  primary: {to: ditch}
  carbon: {to: ditch}
  tank1: remove
  tank2: remove
  tank3: remove
  tank4: remove
  tank5: remove
  ditch: {type: ditch, volume: 7000 m3, tanks: 6, circulation_ratio: 40, kla: 40 1/d, to: ifas}
  ifas: {type: carrier_tank, volume: 2500 m3, DO: 3 g/m3, fill: 30 %, specific_area: 500 m2/m3, to: media}
  media:
    type: media_tank
    to: settler
    volume: 1500 m3
    kla: 60 1/d
    media_diameter: 0.1 mm
    media_per_floc: 1
    dose: 2 %
    shaft_power: 15 kW
  digester: {feed_ions: neutral}

streams:
  internal_recycle: {from: ifas, to: ditch, flow: 30000 m3/d}
  return_sludge: {to: ditch}
