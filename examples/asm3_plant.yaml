# The BSM1 layout with the kinetics in asm3.yaml.
#   flocsheet solve examples/asm3_plant.yaml
format: 1
name: BSM1 with ASM3

basis: benchmark
kinetics: asm3.yaml

units:
  influent:
    type: influent
    to: tank1
    flow: 18446 m3/d
    temperature: 15 degC
    S_I: 30 g/m3
    S_S: 69.5 g/m3
    X_I: 51.2 g/m3
    X_S: 202.32 g/m3
    X_H: 28.17 g/m3
    S_NH4: 40.95 g/m3   # ASM3's COD holds less nitrogen than BSM1's; this keeps the TKN at 54.4 g/m3
    S_ALK: 7 mol/m3
  tank1: {type: tank, volume: 1000 m3, kla: 0 1/d, to: tank2}
  tank2: {type: tank, volume: 1000 m3, kla: 0 1/d, to: tank3}
  tank3: {type: tank, volume: 1333 m3, kla: 240 1/d, to: tank4}
  tank4: {type: tank, volume: 1333 m3, kla: 240 1/d, to: tank5}
  tank5: {type: tank, volume: 1333 m3, kla: 84 1/d, to: settler}
  settler: {type: layered_clarifier, area: 1500 m2, depth: 4 m, layers: 10, feed_layer: 5, to: effluent}
  effluent: {type: outfall}
  sludge: {type: disposal}

streams:
  internal_recycle: {from: tank5, to: tank1, flow: 55338 m3/d}
  return_sludge: {from: settler.underflow, to: tank1, flow: 18446 m3/d}
  waste_sludge: {from: settler.underflow, to: sludge, flow: 385 m3/d}
