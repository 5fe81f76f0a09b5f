# A full-scale oxidation ditch with ASM1. Water nitrifies after the two rotors, and denitrifies on its way back to them.
#   flocsheet solve examples/municipal_ditch.yaml --set "ditch.tank5.DO=0.9 g/m3"
format: 1
name: Municipal oxidation ditch

basis: design
kinetics: asm1

units:
  influent:
    type: influent
    to: ditch
    flow: 4000 m3/d
    temperature: 15 degC
    COD: 420 g/m3
    BOD5: 200 g/m3
    TSS: 220 g/m3
    TKN: 48 g/m3
    NH4: 32 g/m3
    alkalinity: 350 g/m3 as CaCO3
  ditch:
    type: ditch
    to: clarifier
    volume: 3600 m3              # a channel 240 m long, 5 m wide and 3 m deep
    circulation_flow: 4.5 m3/s   # 0.3 m/s through its 15 m2
    tanks: 12
    aerators: [1, 3]
    inlet_tank: 7                # the sewage meets the water that has least oxygen
    outlet_tank: 5
    tank5.DO: 0.7 g/m3           # the probe that the rotors follow; or give kla
    saturation: 9.1 g/m3         # rotors work at the surface, so depth adds nothing
    alpha: 0.9
    fouling: 1
    aeration_efficiency: 1.7 kg/kWh
    mixing_power: 1.5 W/m3
  clarifier: {type: layered_clarifier, area: 350 m2, depth: 4 m, SVI: 120 mL/g, peak_factor: 2.5, to: effluent}
  effluent: {type: outfall}
  sludge: {type: disposal}

streams:
  return_sludge: {from: clarifier.underflow, to: ditch, ratio: 1}
  waste_sludge: {from: clarifier.underflow, to: sludge, SRT: 20 d}

limits:
  effluent.S_NH: 2 g/m3
  effluent.TN: 10 g/m3
  effluent.TSS: 20 g/m3
