version: 1
description: A silent panel is not taken for a failure, and a real one still starts the spare.
station: helium-ring
steps:
  - wait: 3 s
  - silence: b1
  - expect: alarm b1.lost is active
    within: 6 s
  - expect: ring.spare_capacity is bad
    within: 6 s
  - never: plant header.a3.run is true
    for: 12 s
  - always: plant header.b2.flow is between 140 g/s and 160 g/s
    for: 12 s
  - cause: a2.failure
  - expect: plant header.a3.flow is above 140 g/s
    within: 20 s
  - mend: b1
  - expect: ring.spare_capacity is between 235 g/s and 245 g/s
    within: 3 s
