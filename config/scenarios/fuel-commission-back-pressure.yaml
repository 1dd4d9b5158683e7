version: 1
description: Commissioning step 5. The pilot opens within 10 psi under its setting, and relief stays shut.
station: fuel-line
given:
  line.equipment.terminal.opening: 0 %
  line.equipment.pumps.ramp: 3 min
plot: [plant line.upper.position]
steps:
  - service: stop
  - operate: line.pumps.running
    to: 2
  - always: plant line.upper.inlet is below 550 psig
  - never: plant line.upper.relief.position is above 0 %
  - in_order: [plant line.upper.inlet is above 540 psig, plant line.upper.closed is false]
    within: 3 min
  - wait: 60 s
