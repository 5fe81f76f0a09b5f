# What differs from benchmark.yaml. The kinetics are in the `design` section of each matrix file.
description: the kinetics, solids and aeration of design practice
references:
  - Metcalf & Eddy (2014). Wastewater Engineering, 5th edition. McGraw-Hill.
  - US EPA (1989). Design Manual, Fine Pore Aeration Systems. EPA/625/1-89/023.

values:
  reference_temperature: {value: 20 degC, source: US EPA (1989)}
  saturation_depth:      {value: 0.4, source: &metcalf "Metcalf & Eddy (2014), at second hand"}
  beta:                  {value: 0.95, source: *metcalf}
  fouling:               {value: 0.9, source: *metcalf}
  oxygen_in_air:         {value: 279 g/m3, source: dry air at 20 degC and 1 atm}

  recycle_head: {value: 0.4 m, source: &lifts "Ekama (2017), static lift"}
  return_head:  {value: 2 m, source: *lifts}

  # Bounds on the division of lab values, for where measurements disagree. They are shares of the COD, unless said.
  most_readily_degradable:         {value: 0.45, source: &own flocsheet's own choice}
  most_inert_particulate:          {value: 0.35, source: *own}
  most_inert_of_unfiltered:        {value: 0.9, source: *own}
  most_inert_of_volatile_solids:   {value: 0.666666666667, source: *own}
  least_inert_particulate_raw:     {value: 0.05, source: *own}
  least_inert_particulate_settled: {value: 0, source: *own}
  most_inert_soluble_raw:          {value: 0.10, source: *own}
  most_inert_soluble_settled:      {value: 0.15, source: *own}
  least_volatile_of_solids:        {value: 0.6, source: *own}
  least_COD_VSS_XS:                {value: 1.2, source: *own}
