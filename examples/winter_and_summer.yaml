# Tanks sized once for two seasons, each run at its own DO, recycle and sludge age:
#   flocsheet optimise examples/winter_and_summer.yaml
format: 1
name: Winter and summer

basis: design
kinetics: asm1

units:
  influent:
    type: influent
    to: anoxic
    flow: 18000 m3/d
    temperature: 15 degC
    COD: 420 g/m3
    BOD5: 200 g/m3
    TSS: 220 g/m3
    TKN: 48 g/m3
    NH4: 32 g/m3
    alkalinity: 350 g/m3 as CaCO3
  anoxic: {type: tank, volume: 4000 m3, to: aerobic}
  aerobic: {type: tank, volume: 9000 m3, DO: 2 g/m3, to: clarifier}
  clarifier: {type: ideal_clarifier, TSS: 10 g/m3, to: effluent}
  effluent: {type: outfall}
  sludge: {type: disposal}

streams:
  internal_recycle: {from: aerobic, to: anoxic, ratio: 3}
  return_sludge: {from: clarifier.underflow, to: anoxic, ratio: 1}
  waste_sludge: {from: clarifier.underflow, to: sludge, SRT: 15 d}

optimise:
  # Cost a day, at illustrative prices: 0.10 for a m3 of tank, 0.15 for a kWh, 0.25 for a kg of sludge.
  minimise: 0.10 * plant.volume + 0.15 * plant.energy + 0.25 * plant.sludge_production
  vary:
    anoxic.volume: [500 m3, 10000 m3]
    aerobic.volume: [2000 m3, 20000 m3]
  adjust:
    aerobic.DO: [0.5 g/m3, 3 g/m3]
    internal_recycle.ratio: [0.5, 5]
    waste_sludge.SRT: [4 d, 30 d]
  limits:
    - effluent.S_NH <= 2 g/m3
    - effluent.TN <= 14 g/m3
    - aerobic.TSS <= 4000 g/m3
  scenarios:
    winter: {influent.temperature: 10 degC, influent.flow: 20000 m3/d, weight: 5}
    summer: {influent.temperature: 20 degC, influent.flow: 16500 m3/d, weight: 7}
