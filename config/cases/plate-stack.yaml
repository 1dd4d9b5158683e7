# After "Cooldown and Warm-up of LAC" (Fermilab E-706), which gives no masses, sizes or limits.
version: 1
kind: plate_stack
description: Cooling and warming a calorimeter's stack of plates. All inputs are assumed.
units: si
materials:
  lead: {mass: 30000 kg, heat_capacity: 128 J/kg/K, debye_temperature: 88 K}
  steel: {mass: 20000 kg, heat_capacity: 470 J/kg/K, debye_temperature: 420 K}
  boards: {mass: 3000 kg, heat_capacity: 1000 J/kg/K}
thickness: 0.9 m
face_area: 9 m2
conductivity: 5 W/m/K  # through plates and gaps together
coils: 400 W/K
max_difference: 30 K
stress: {allowable: 120 MPa, modulus: 195 GPa, expansion: 16 ppm/K}
heat_leak: 1.5 kW
max_cooling: 20 kW
max_heating: 12 kW
