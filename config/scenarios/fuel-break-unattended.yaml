version: 1
description: With the service off the pilot latches, and the valve stays shut until it is reset.
station: fuel-line
plot: [plant line.upper.differential, plant line.upper.inlet]
steps:
  - service: stop
  - cause: line_break
  - in_order: [plant line.upper.latched is true, plant line.upper.closed is true]
    within: 35 s
  - mend: line_break
  - always: plant line.upper.closed is true
    for: 60 s
  - always: plant line.upper.inlet is below 600 psig
    for: 60 s
  - operate: line.upper.latched
    to: false
  - expect: plant line.upper.position is above 10 %
    within: 5 s
