version: 1
description: Argon seeps into the pit. The time left is right to 20 %, and so is the rate.
station: argon-hall
plot: [pit.time_to_limit, pit.spill_rate, pit.time_to_safe]
steps:
  - cause: pit_leak  # 60 cfm
  - expect: alarm pit_low is active
    within: 240 s
  - wait: 1 s
  # A forecast of 228 to 252 s is within 20 % of any truth from 210 to 285 s.
  - expect: pit.time_to_limit is between 228 s and 252 s
    within: 1 s
  - always: pit.spill_rate is between 48 cfm and 72 cfm
  - always: plant building.pit.partial_pressure is above 135 mmHg
    for: 210 s
  - expect: plant building.pit.partial_pressure is below 135 mmHg
    within: 285 s
  - expect: pit.state is danger
    within: 290 s
