version: 1
description: Shut-in fuel warms, and the back-pressure pilot passes the excess downstream.
station: fuel-line
given:
  line.equipment.terminal.opening: 0 %
steps:
  - service: stop
  - cause: warming
  - always: plant line.lower.inlet is below 550 psig
  - never: plant line.lower.relief.position is above 0 %
  - expect: plant line.lower.inlet is above 540 psig
    within: 5 min
  - expect: plant line.lower.flow is above 1 gpm
    within: 5 min
  - wait: 20 s
