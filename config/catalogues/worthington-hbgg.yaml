# From the frame table and Exhibit G of D. J. Sager, "Simplified Method for Determining Compressor
# Requirements from Field Data". It gives the clearance of one cylinder only. The ratings could not
# be checked against the maker's.
version: 1
description: Worthington HBGG frames and their double-acting cylinders
frames:
  5 in:
    stroke: 5 in
    rod: 1.375 in
    speed: 675 rpm
    max_power: 39 hp
    max_rod_load: 5500 lbf
    cylinders:
      2.5 x 5: {bore: 2.5 in, working_pressure: 1500 psi}
      3.125 x 5: {bore: 3.125 in, working_pressure: 1350 psi}
      3.5 x 5: {bore: 3.5 in, working_pressure: 1350 psi}
      4 x 5: {bore: 4 in, working_pressure: 1350 psi}
      5 x 5: {bore: 5 in, working_pressure: 1200 psi}
      6 x 5: {bore: 6 in, working_pressure: 300 psi}
  7 in:
    stroke: 7 in
    rod: 1.625 in
    speed: 514 rpm
    max_power: 66 hp
    max_rod_load: 9000 lbf
    cylinders:
      3.125 x 7: {bore: 3.125 in, working_pressure: 1500 psi}
      4 x 7: {bore: 4 in, working_pressure: 1500 psi}
      5 x 7: {bore: 5 in, working_pressure: 1200 psi}
      5.5 x 7: {bore: 5.5 in, working_pressure: 1250 psi}
      6.25 x 7: {bore: 6.25 in, working_pressure: 1250 psi}
      8 x 7: {bore: 8 in, working_pressure: 300 psi}
  9 in:
    stroke: 9 in
    rod: 1.75 in
    speed: 450 rpm
    max_power: 100 hp
    max_rod_load: 14000 lbf
    cylinders:
      3.125 x 9: {bore: 3.125 in, working_pressure: 1500 psi}
      4 x 9: {bore: 4 in, working_pressure: 1500 psi}
      4.75 x 9: {bore: 4.75 in, working_pressure: 1000 psi}
      5.5 x 9: {bore: 5.5 in, working_pressure: 1250 psi}
      6.25 x 9: {bore: 6.25 in, working_pressure: 1250 psi}
      7.25 x 9: {bore: 7.25 in, working_pressure: 800 psi}
      8 x 9: {bore: 8 in, working_pressure: 300 psi}
      9 x 9: {bore: 9 in, working_pressure: 550 psi}
      10 x 9: {bore: 10 in, working_pressure: 150 psi}
  11 in:
    stroke: 11 in
    rod: 2 in
    speed: 400 rpm
    max_power: 170 hp
    max_rod_load: 18000 lbf
    cylinders:
      4.5 x 11: {bore: 4.5 in, working_pressure: 1500 psi}
      5.25 x 11: {bore: 5.25 in, working_pressure: 1400 psi}
      6 x 11: {bore: 6 in, working_pressure: 1250 psi}
      6.5 x 11: {bore: 6.5 in, working_pressure: 800 psi}
      7.25 x 11: {bore: 7.25 in, working_pressure: 800 psi}
      8 x 11: {bore: 8 in, working_pressure: 800 psi}
      9 x 11: {bore: 9 in, working_pressure: 550 psi}
      9.5 x 11: {bore: 9.5 in, working_pressure: 550 psi}
      10.5 x 11: {bore: 10.5 in, working_pressure: 550 psi}
      12 x 11: {bore: 12 in, working_pressure: 350 psi}
      14 x 11: {bore: 14 in, working_pressure: 150 psi}
  13 in:
    stroke: 13 in
    rod: 2.5 in
    speed: 327 rpm
    max_power: 220 hp
    max_rod_load: 25000 lbf
    cylinders:
      5 x 13: {bore: 5 in, working_pressure: 1500 psi}
      6 x 13: {bore: 6 in, working_pressure: 1250 psi, clearance: 9 %}
      7 x 13: {bore: 7 in, working_pressure: 900 psi}
      8.25 x 13: {bore: 8.25 in, working_pressure: 550 psi}
      9.25 x 13: {bore: 9.25 in, working_pressure: 550 psi}
      11 x 13: {bore: 11 in, working_pressure: 350 psi}
      12 x 13: {bore: 12 in, working_pressure: 350 psi}
      14 x 13: {bore: 14 in, working_pressure: 150 psi}
      17 x 13: {bore: 17 in, working_pressure: 100 psi}
