version: 1
description: The pumps start and the terminal opens, from static to normal flow, with no trip.
station: fuel-line
given:
  line.equipment.terminal.opening: 0 %
  line.equipment.pumps.running: 0
  line.equipment.pumps.ramp: 60 s
plot: [pumps.flow, terminal.flow, balance.imbalance]
steps:
  - never: any trip is tripped
  - never: any alarm is active
  - always: upper_station.mode is static
    for: 5 s
  - operate: line.pumps.running
    to: 1
  - wait: 30 s
  - operate: line.terminal.opening
    to: 100 %
  - in_order: [upper_station.mode is start_up, upper_station.mode is normal]
    within: 150 s
  - expect: balance.bias is between -0.5 % and 0.5 %
    within: 240 s
  - wait: 1 s
  - always: lower.outlet is between 145 psig and 155 psig
    for: 10 s
