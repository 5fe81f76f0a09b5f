# A plant to start from: pre-denitrification with a final clarifier. Change it to match yours, then
#   flocsheet solve THIS_FILE      solves it
#   flocsheet list THIS_FILE       shows every path that you can set or read, with its unit
format: 1
name: My plant

# Kinetics, solids and aeration as designers take them. `benchmark` gives the conventions of BSM1 and BSM2.
basis: design
plant:
  elevation: 0 m

# The biology. `flocsheet list` shows the built-in matrices; a matrix file of your own works too.
kinetics:
  asm1:
    matrix: asm1
    # mu_A: 0.8 1/d          # any parameter can be changed here, at 20 degC

# Each unit has a name of your choice, a type, and `to`: where its water goes next.
# Write every quantity with its unit: m3, MG, m3/d, MGD, L/s, g/m3, mg/L, h, d, degC, degF...
units:
  influent:
    type: influent
    to: anoxic
    flow: 10000 m3/d
    temperature: 15 degC
    sewage: raw              # or settled
    COD: 430 mg/L            # `flocsheet influent SHEET --into THIS_FILE` fills these in from a lab sheet
    BOD5: 205 mg/L
    TSS: 230 mg/L
    TKN: 45 mg/L
    NH4: 30 mg/L
    alkalinity: 350 mg/L as CaCO3
    # Also, if measured: VSS, filtered_COD, rbCOD, VFA, TN, NOx, TP and PO4.

  anoxic:
    type: tank               # unaerated, since it has no kla, DO or air_flow
    to: aeration
    volume: 1800 m3          # or hrt: 4.3 h

  aeration:
    type: train              # tanks in series: aeration.tank1, aeration.tank2...
    to: clarifier
    tanks: 3
    volume: 3600 m3
    DO: 2 g/m3               # or kla: 150 1/d, or air_flow: 2000 m3/h; the other two are results
    alpha: 0.6
    depth: 4.5 m             # of the diffusers

  clarifier:
    type: layered_clarifier  # or ideal_clarifier, which needs no size
    to: effluent
    area: 900 m2
    depth: 4 m
    SVI: 120 mL/g            # with the peak factor, for its state point
    peak_factor: 2

  effluent: {type: outfall}
  sludge: {type: disposal}

# Recycles, wasting and step feed. Give each a flow, a ratio (to the influent) or a fraction (of its source).
streams:
  internal_recycle: {from: aeration, to: anoxic, ratio: 3}
  return_sludge: {from: clarifier.underflow, to: anoxic, ratio: 1}
  waste_sludge: {from: clarifier.underflow, to: sludge, SRT: 12 d}   # or flow: 200 m3/d, or MLSS: 3000 g/m3

# The answer is judged against these.
limits:
  effluent.NH4: 4 g/m3
  effluent.TN: 18 g/m3
  effluent.TSS: 30 g/m3
