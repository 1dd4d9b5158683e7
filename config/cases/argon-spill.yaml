# Part A of "ODH Analysis of LAC Building" (Fermilab E-706), for the station argon-hall.
# The task order gives only what is marked. Every other figure is assumed.
version: 1
kind: argon_spill
description: The loss of a 2 in window or a 3 in line, and the exhaust for it. Sizes are assumed.
elevation: 750 ft
vessel:
  liquid: 8000 gal
  depth: 12 ft
  ullage: 150 ft3
  temperature: 160 degR  # given
  pressure: 7 psig  # given
openings:
  window: {bore: 2 in, height: 6 ft}  # the bore is given
  line: {bore: 3 in, height: 6 in}  # the bore is given
pool: {area: 600 ft2, perimeter: 140 ft, depth: 4 ft, surface: insulation}  # try concrete
floor: 5000 ft2
layer: 6 in  # given
exhaust: {length: 120 ft, rise: 40 ft, resistance: 1.2}
