version: 1
description: Commissioning step 6. The low pilot trips near 17.1 psi, and the high one near 90 psi.
station: fuel-line
given:
  line.equipment.terminal.opening: 0 %
steps:
  - always: upper.orifice is between -0.2 psi and 0.2 psi
    for: 2 s
  - service: stop
  - operate: line.upper.test_differential
    to: 16.8 psi
  - always: plant line.upper.latched is false
    for: 5 s
  - operate: line.upper.test_differential
    to: 17.4 psi
  - expect: plant line.upper.latched is true
    within: 1.5 s
  - operate: line.upper.high_pilot
    to: true
  - operate: line.upper.latched
    to: false
  - operate: line.upper.test_differential
    to: 89 psi
  - always: plant line.upper.latched is false
    for: 5 s
  - operate: line.upper.test_differential
    to: 91 psi
  - expect: plant line.upper.latched is true
    within: 1.5 s
