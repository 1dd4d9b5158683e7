version: 1
description: The pumps start against a ball valve that was left shut. The relief valve lifts.
station: fuel-line
given:
  line.equipment.terminal.opening: 0 %
plot: [upper.inlet]
steps:
  - operate: line.upper.isolated
    to: true
  - wait: 10 s
  - operate: line.pumps.running
    to: 2
  - in_order: [alarm upper_inlet_high is active, alarm upper_tank_filling is active]
    within: 90 s
  - always: plant line.upper.flow is below 1 gpm
    for: 5 s
