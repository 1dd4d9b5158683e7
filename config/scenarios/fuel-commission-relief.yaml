version: 1
description: Commissioning step 3. On a slow ramp, relief lifts within 10 psi under its setting.
station: fuel-line
given:
  line.equipment.terminal.opening: 0 %
  line.equipment.pumps.ramp: 3 min
plot: [plant line.upper.relief.position]
steps:
  - service: stop
  - operate: line.upper.isolated
    to: true
  - operate: line.pumps.running
    to: 2
  - always: plant line.upper.inlet is below 600 psig
  - in_order: [plant line.upper.inlet is above 590 psig, plant line.upper.relief.position is above 0 %]
    within: 4 min
  - wait: 2 min
