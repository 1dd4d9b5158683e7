version: 1
description: A compressor fails. The others take its load, and the spare restores the margin.
station: helium-ring
plot: [ring.spare_capacity, ring.b1_share, ring.highest_pressure, plant header.highest_pressure]
steps:
  - always: plant header.highest_pressure is below 107 kPaa
  - never: alarm ring_at_risk is active
  - wait: 3 s
  - cause: a1.failure
  - in_order:
      - alarm compressor_failed is active
      - plc.b1_slide is above 94 %
      - plant header.a3.running is true
      - plant header.a3.flow is above 140 g/s
    within: 20 s
  - wait: 1 s
  - always: ring.at_risk is false
    for: 2 s
  - mend: a1.failure
  - service: restart
  - never: plant header.a1.running is true
    for: 15 s
  - ask: ring
    to: standby_a1
  - expect: alarm compressor_failed is not active
    within: 2 s
  - expect: ring.spares is 1
    within: 2 s
