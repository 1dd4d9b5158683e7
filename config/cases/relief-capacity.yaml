# After "ODH Study for E-706" (Fermilab), which gives only the foam's thickness.
version: 1
kind: relief_capacity
description: A foam-clad argon vessel in a fire, against its valve and disc. Sizes are assumed.
elevation: 750 ft
fluid: argon
set_pressure: 20 psig
area: 700 ft2
wetted_area: 580 ft2
drained: true
insulation: {conductivity: 0.05 W/m/K, thickness: 7 in, stays_in_fire: false}
lost_vacuum: 6 W/m2/K  # were it jacketed instead
devices:
  valve:
    inlet: {length: 3 ft, bore: 4.026 in}
    nozzle: {bore: 2.35 in, discharge_coefficient: 0.9}
    outlet: {length: 40 ft, bore: 6.065 in, fittings: {long_radius_elbow: 2}}
  disc:
    inlet: {length: 1 ft, bore: 4.026 in}
    nozzle: {bore: 4 in, discharge_coefficient: 0.62}
    outlet: {length: 40 ft, bore: 6.065 in, fittings: {elbow_45: 2}}
