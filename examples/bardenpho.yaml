# A four-stage Bardenpho plant, with step feed and methanol to the second anoxic zone.
#   flocsheet solve examples/bardenpho.yaml
format: 1
name: Four-stage Bardenpho

basis: design
kinetics: asm1

units:
  influent:
    type: influent
    to: first_anoxic
    flow: 5 MGD
    temperature: 14 degC
    COD: 430 mg/L
    BOD5: 205 mg/L
    TSS: 220 mg/L
    VSS: 180 mg/L
    TKN: 50 mg N/L
    NH4: 35 mg N/L
    alkalinity: 300 mg/L as CaCO3
  first_anoxic: {type: tank, hrt: 3 h, to: aerobic}
  aerobic: {type: train, tanks: 3, hrt: 8 h, DO: 2 mg/L, backmixing_ratio: 0.5, to: second_anoxic}
  # Methanol is 792 kg/m3 and 1.5 g COD/g. ASM1 has no methylotrophs, so it counts as readily degradable COD.
  methanol: {type: dose, S_S: 1188 kg/m3, flow: 400 L/d, to: second_anoxic}
  second_anoxic: {type: tank, hrt: 1.5 h, to: reaeration}
  reaeration: {type: tank, hrt: 0.75 h, DO: 2 mg/L, to: clarifier}
  clarifier: {type: layered_clarifier, area: 2400 m2, depth: 4 m, SVI: 100 mL/g, peak_factor: 2, to: effluent}
  effluent: {type: outfall}
  sludge: {type: disposal}

streams:
  step_feed: {from: influent, to: aerobic.tank2, fraction: 10 %}
  internal_recycle: {from: aerobic, to: first_anoxic, ratio: 4}
  return_sludge: {from: clarifier.underflow, to: first_anoxic, ratio: 1}
  waste_sludge: {from: clarifier.underflow, to: sludge, SRT: 16 d}

limits:
  effluent.TN: 8 mg/L
  effluent.S_NH: 1 mg/L
  effluent.TSS: 30 mg/L
