# The units that can be added to a drawing, with the values that they start from. These are flocsheet's own choice,
# and no design: `flow` is the plant's influent in m3/d. A unit with `through` passes a stream on by that outlet.
units:
  influent:
    label: Influent
    group: Ends
    entry: {type: influent, flow: 10000 m3/d, temperature: 15 degC, COD: 430 mg/L, BOD5: 205 mg/L, TSS: 230 mg/L,
            TKN: 45 mg/L, NH4: 30 mg/L, alkalinity: 350 mg/L as CaCO3}
  effluent: {label: Effluent, group: Ends, entry: {type: outfall}}
  sludge: {label: Sludge disposal, group: Ends, entry: {type: disposal}}

  anoxic: {label: Unaerated tank, group: Reactors, entry: {type: tank, volume: $(0.18 * flow) m3}}
  aerobic: {label: Aerated tank, group: Reactors, entry: {type: tank, volume: $(0.36 * flow) m3, DO: 2 mg/L}}
  aeration: {label: Tanks in series, group: Reactors, entry: {type: train, tanks: 3, volume: $(0.36 * flow) m3, DO: 2 mg/L}}
  ditch:
    label: Oxidation ditch
    group: Reactors
    entry: {type: ditch, tanks: 6, aerators: [1, 4], volume: $(0.8 * flow) m3, circulation_ratio: 60, DO: 1 mg/L}
  sbr:
    label: Sequencing batch reactor
    group: Reactors
    entry:
      type: sbr
      volume: $(0.8 * flow) m3
      phases:
        fill: {duration: 1.5 h, feed_share: 1}
        react: {duration: 3 h, DO: 2 mg/L}
        settle: {duration: 0.75 h}
        decant: {duration: 0.75 h}
  membranes: {label: Membrane tank, group: Reactors, entry: {type: membrane_tank, volume: $(0.08 * flow) m3, area: $(2.5 * flow) m2}}
  carriers: {label: Carrier tank (MBBR or IFAS), group: Reactors, entry: {type: carrier_tank, volume: $(0.1 * flow) m3, DO: 4 mg/L, fill: 30 %}}
  fixed_film:
    label: Biofilm reactor
    group: Reactors
    entry: {type: biofilm_reactor, grows: true, volume: $(0.1 * flow) m3, area: $(15 * flow) m2, DO: 4 mg/L}

  clarifier: {label: Clarifier, group: Separation, entry: {type: layered_clarifier, area: $(0.09 * flow) m2, depth: 4 m}}
  separator: {label: Ideal clarifier, group: Separation, entry: {type: ideal_clarifier, removal: 0.997}}
  primary: {label: Primary clarifier, group: Separation, entry: {type: primary_clarifier, volume: $(flow / 12) m3}}
  filter: {label: Tertiary filter, group: Separation, entry: {type: tertiary_filter, area: $(flow / 144) m2}}

  thickener: {label: Thickener, group: Sludge, through: underflow, entry: {type: thickener, sludge_TSS: 50000 mg/L, capture: 0.95}}
  digester: {label: Anaerobic digester, group: Sludge, needs: kinetics, entry: {type: anaerobic_digester, hrt: 20 d}}
  aerobic_digester: {label: Aerobic digester, group: Sludge, entry: {type: digester, hrt: 15 d, DO: 2 mg/L}}
  dewatering: {label: Dewatering, group: Sludge, through: underflow, entry: {type: dewatering, sludge_TSS: 220000 mg/L, capture: 0.95}}

  carbon: {label: Carbon dose, group: Doses, entry: {type: dose, chemical: acetic_acid, dosage: 20 mg/L}}
  metal: {label: Iron or alum dose, group: Doses, entry: {type: dose, chemical: ferric_chloride, dosage: 30 mg/L}}
  alkali: {label: Alkali dose, group: Doses, entry: {type: dose, chemical: caustic_soda, dosage: 20 mg/L}}

  bypass: {label: Storm bypass, group: Pipework, entry: {type: bypass, capacity: $(3 * flow) m3/d}}
  mixer: {label: Mixer, group: Pipework, entry: {type: mixer}}
  splitter: {label: Splitter, group: Pipework, entry: {type: splitter}}
  to_digestion: {label: Interface to a digester's kinetics, group: Pipework, needs: kinetics, entry: {type: interface}}
  from_digestion: {label: Interface from a digester's kinetics, group: Pipework, needs: feed_kinetics, entry: {type: interface}}

  media: {label: Tank with fine media, group: Laboratory, entry: {type: media_tank, volume: $(0.1 * flow) m3, DO: 2 mg/L, dose: 3 %}}
  batch: {label: Closed batch, group: Laboratory, entry: {type: batch, volume: 1 L}}
  bulk:    # with those of these components that the kinetics has
    label: Water of fixed quality
    group: Laboratory
    entry: {type: bulk, S_S: 10 mg/L, S_F: 10 mg/L, S_O: 4 mg/L, S_O2: 4 mg/L, S_NH: 5 mg/L, S_NH4: 5 mg/L, S_PO4: 2 mg/L, S_ALK: 5 mol/m3}
  film: {label: Biofilm, group: Laboratory, entry: {type: biofilm, grows: true}}

# Inputs that a unit has only once they are given.
optional:
  influent: {VSS: 195 mg/L, filtered_COD: 170 mg/L, rbCOD: 70 mg/L, NOx: 0 mg/L, TP: 7 mg/L, PO4: 4 mg/L}
  ideal_clarifier: {area: $(0.09 * flow) m2, volume: $(0.36 * flow) m3}
  digester: {temperature: 20 degC, DO: 2 mg/L}
  batch: {DO: 2 mg/L}

# The least and the most that are usual in municipal plants, and where an input starts that has no value yet.
# They guide the eye and check nothing. The first pattern of `type.input` that fits holds.
usual:
  "*.DO": [0.5 mg/L, 3 mg/L, 2 mg/L]
  "*.kla": [50 1/d, 300 1/d, 150 1/d]
  "*.air_flow": ["", "", $(5 * flow) m3/d]
  "*.alpha": [0.4, 0.8, 0.6]
  "*.SVI": [80 mL/g, 180 mL/g, 120 mL/g]
  "*.peak_factor": [1.5, 3, 2]
  "*digester.hrt": [15 d, 30 d, 20 d]
  "primary_clarifier.hrt": [1.5 h, 2.5 h, 2 h]
  "*.hrt": ["", "", 6 h]
  "*.volume": ["", "", $(0.25 * flow) m3]
  "*.fill": [25 %, 67 %, 30 %]
  "*_clarifier.depth": [3 m, 6 m, 4 m]
  "thickener.sludge_TSS": [30000 mg/L, 70000 mg/L, 50000 mg/L]
  "dewatering.sludge_TSS": [180000 mg/L, 300000 mg/L, 220000 mg/L]
  "influent.temperature": [8 degC, 28 degC, 15 degC]
  "influent.COD": [250 mg/L, 1000 mg/L, 430 mg/L]
  "influent.BOD5": [110 mg/L, 450 mg/L, 205 mg/L]
  "influent.TSS": [120 mg/L, 450 mg/L, 230 mg/L]
  "influent.TKN": [25 mg/L, 80 mg/L, 45 mg/L]
  "influent.NH4": [15 mg/L, 55 mg/L, 30 mg/L]
  "influent.TP": [4 mg/L, 14 mg/L, 7 mg/L]
  "plant.elevation": [0 m, 2000 m, 0 m]
  "return.ratio": [0.5, 1.5, 1]
  "recycle.ratio": [1, 5, 3]
  "waste.SRT": [4 d, 25 d, 12 d]
  "waste.MLSS": [1500 mg/L, 5000 mg/L, 3000 mg/L]
  "waste.flow": ["", "", $(0.02 * flow) m3/d]
  "waste.*": ["", "", 0.02]
  "*.fraction": ["", "", 0.3]
  "*.flow": ["", "", $(flow) m3/d]
