# What process templates share. Each part has a template's form, and a template's own entries win over a part's.
format: 1

# Under every template.
base:
  start:
    # The sludge age at which nitrifiers grow fast enough in tanks in series, at a DO of 2 mg/L, with the safety factor.
    growth: 0.72 * 1.072^(temperature - 20) * monod(ammonium, 0.5) - 0.17 * 1.029^(temperature - 20)
    aerobic_SRT: max(4, nitrifying * safety_factor / max(growth, 0.06))
    # In ASM2d, the phosphate left is 0.6 mg/L times the iron that is spent over the iron that is spare.
    precipitated: 0.65 + 0.25 * primary
    phosphate_left: max(0.07, 0.9 * phosphate - 0.03 * clarifier_TSS * (1 - 0.75 * filter))
    ferric_chloride: phosphorus * 5.24 * precipitated * TP * (1 + 0.6 / phosphate_left)
    to_denitrify: nitrogen * max(0, 0.75 * TKN - 0.8 * nitrate)
    acetic_acid: nitrogen * (1 + max(0, 5 * to_denitrify - 0.35 * COD * (1 - 0.35 * primary)) + 5 * max(0, 0.125 * TKN + 2 - nitrate))
    # Sludge in kg/d, by the steady-state model of Henze et al. (2008). A primary tank takes out some 40 %.
    decay: 0.24 * 1.029^(temperature - 20) * 1.4 * aerobic_SRT
    yield_VSS: 0.45 * 0.82 * (1 + 0.2 * decay) / (1 + decay) + 0.13 / 1.48
    sludge: flow * ((1.15 * COD * yield_VSS + 0.15 * TSS) * (1 - 0.4 * primary) + 0.7 * ferric_chloride + 0.25 * acetic_acid) / 1000
    # At an MLSS of 2,800 mg/L, or else as the oxygen uptake needs.
    aerobic_volume: max(sludge * aerobic_SRT / 2.8, flow * (0.55 * COD * (1 - 0.3 * primary) + 3 * TKN) / 1400)
  units:
    influent: {type: influent}
    effluent: {type: outfall}
    thickener: {type: thickener, sludge_TSS: 50000 mg/L, capture: 0.95}
    dewatering: {type: dewatering, sludge_TSS: 220000 mg/L, capture: 0.95}
    sludge: {type: disposal}
  streams:
    WAS: {to: thickener}
    thickened_sludge: {from: thickener.underflow, to: dewatering}
    cake: {from: dewatering.underflow, to: sludge}
  adjust:
    WAS.SRT: [3 d, 40 d]

# Under a template that has a unit of the same name.
aerobic:
  units:
    aerobic: {type: train, tanks: 3, volume: $(aerobic_volume) m3, DO: 2 mg/L}
  vary:
    aerobic.volume: [$(aerobic_volume / 20) m3, $(aerobic_volume * 10) m3]
  adjust:
    aerobic.DO: [1.5 mg/L, 2.5 mg/L]
  rules:
    oxygen uptake:    # 100 mg/(L h)
      limit: aerobic.tank1.oxygen_transfer / aerobic.tank1.volume <= 2.4
      source: "Grady et al. (2011), not verified"
    alkalinity: {limit: aerobic.S_ALK >= 70 mg/L as CaCO3, source: "Metcalf & Eddy (2014), at second hand"}

clarifier:
  start:
    # At which 3,500 mg/L settles faster than the peak flow rises, by Daigger (1995).
    clarifier_area: peak_factor * flow / (24 * 0.5 * 6.495 * exp(-3.5 * (0.1646 + 0.001586 * SVI)))
  plant:
    equipment: {clarifier: {count: $(clarifiers)}}
  units:
    clarifier:
      type: ideal_clarifier
      area: $(clarifier_area) m2
      TSS: $(clarifier_TSS) mg/L
      SVI: $(SVI) mL/g
      peak_factor: $(peak_factor)
      to: effluent
  streams:
    RAS: {from: clarifier.underflow, ratio: 1}
    WAS: {from: clarifier.underflow}
  vary:
    clarifier.area: [$(clarifier_area / 20) m2, $(clarifier_area * 10) m2]
  adjust:
    RAS.ratio: [0.3, 1.5]
  rules:
    MLSS: {limit: clarifier.inlet.TSS <= 5000 mg/L, source: "usual practice with a clarifier"}
    least MLSS: {limit: clarifier.inlet.TSS >= 1000 mg/L, source: "usual practice, for flocs to form"}
    clarification at peak flow: {limit: clarifier.clarification_load <= 1, source: "flux theory, with Daigger (1995)"}
    thickening at peak flow: {limit: clarifier.thickening_load <= 1, source: "flux theory, with Daigger (1995)"}
    overflow rate at peak flow:
      limit: clarifier.overflow_rate <= $(1.6 / peak_factor) m/h
      source: "ATV-DVWK (2000), not verified"

# The same; carbon and metal only where the permit gives them a use.
carbon:
  units:
    carbon: {type: dose, chemical: acetic_acid, dosage: $(acetic_acid) mg/L}
  adjust:
    carbon.dosage: [0 mg/L, $(5 * TKN) mg/L]

metal:
  units:
    metal: {type: dose, chemical: ferric_chloride, dosage: $(ferric_chloride) mg/L}
  adjust:
    metal.dosage: [0 mg/L, $(60 * TP) mg/L]

alkali:
  start:
    lime: 0.74 * max(5, 90 + 5.4 * TKN - 3.6 * to_denitrify + 0.93 * ferric_chloride - alkalinity)
  units:
    alkali: {type: dose, chemical: lime, dosage: $(lime) mg/L}
  adjust:
    alkali.dosage: [0 mg/L, $(100 + 6 * TKN + 50 * phosphorus * TP) mg/L]

# Put before a template, and after it.
primary:
  start:
    digester_volume: 25 * (flow * 0.5 * TSS / 1000 + sludge) / 50
  units:
    primary: {type: primary_clarifier, volume: $(flow / 12) m3, sludge_ratio: 0.007}
    digester: {type: anaerobic_digester, volume: $(digester_volume) m3, to: dewatering}
  streams:
    primary_sludge: {from: primary.underflow, to: thickener}
    thickened_sludge: {to: digester}
  vary:
    digester.volume: [$(digester_volume / 5) m3, $(digester_volume * 4) m3]
  rules:
    digestion time: {limit: digester.hrt >= 20 d, source: "usual practice at 35 degC"}

filter:
  start:
    # At 12 m/h at peak flow. Its own backwash, 8.2 m3/m2 a day, comes round to it again.
    filter_area: peak_factor * flow / (24 * 12 - 8.2 * peak_factor)
  units:
    filter: {type: tertiary_filter, area: $(filter_area) m2, peak_factor: $(peak_factor), to: effluent}
  streams:
    backwash: {from: filter.underflow}
