version: 1
description: Load rises where there is no meter. The inlets give it away, and the machines open.
station: helium-ring
plot: [ring.highest_pressure, plant header.highest_pressure, ring.a1_share]
steps:
  - always: plant header.relieving is false
  - wait: 3 s
  - cause: heavy_load
    size: 30 %
  - expect: plc.a1_slide is above 87 %   # from 83 %
    within: 30 s
  - expect: alarm ring_at_risk is active
    within: 40 s
  - never: alarm ring_overloaded is active
    for: 60 s
  - cause: heavy_load
  - expect: alarm ring_overloaded is active
    within: 20 s
  - mend: heavy_load
  - expect: ring.overloaded is false
    within: 30 s
