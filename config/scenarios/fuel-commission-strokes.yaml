version: 1
description: Commissioning step 7. A full stroke takes 7 to 8 s, or about 30 s on excess flow.
station: fuel-line
given:
  line.equipment.terminal.opening: 0 %
plot: [plant line.upper.position]
steps:
  - service: stop
  - operate: line.upper.isolated
    to: true
  - wait: 10 s
  - operate: line.upper.set_point
    to: 500 psig
  - expect: plant line.upper.position is above 99.9 %
    within: 10 s
  - operate: line.upper.shut
    to: true
  - always: plant line.upper.closed is false
    for: 7 s
  - expect: plant line.upper.closed is true
    within: 8 s
  - operate: line.upper.shut
    to: false
  - wait: 8 s
  - operate: line.upper.test_differential
    to: 30 psi
  - always: plant line.upper.closed is false
    for: 29 s
  - expect: plant line.upper.closed is true
    within: 31 s
