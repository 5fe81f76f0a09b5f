# A tank with carrier media that grows its own sludge: load and sludge age decide the VSS, and the VSS the dose.
#   flocsheet solve examples/media_tank.yaml --set "waste_sludge.SRT=15 d"
format: 1
name: Activated sludge with carrier media

basis: design
kinetics: asm1

units:
  influent:
    type: influent
    to: reactor
    flow: 2000 m3/d
    temperature: 15 degC
    COD: 420 g/m3
    BOD5: 200 g/m3
    TSS: 220 g/m3
    TKN: 48 g/m3
    NH4: 32 g/m3
    alkalinity: 350 g/m3 as CaCO3
  reactor:
    type: media_tank
    to: clarifier
    volume: 700 m3
    DO: 2 g/m3
    media_diameter: 0.1 mm
    media_per_floc: 1
    dose: 2 %
    shaft_power: 7 kW
  clarifier: {type: ideal_clarifier, TSS: 10 g/m3, to: effluent}
  effluent: {type: outfall}
  sludge: {type: disposal}

streams:
  return_sludge: {from: clarifier.underflow, to: reactor, ratio: 1}
  waste_sludge: {from: clarifier.underflow, to: sludge, SRT: 10 d}

limits:
  effluent.S_NH: 2 g/m3
