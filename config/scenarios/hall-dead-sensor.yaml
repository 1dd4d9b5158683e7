version: 1
description: Twins cover for dead sensors, and the last of three still isolates a spill in time.
station: argon-hall
plot: [trough.state, trough.health]
steps:
  - wait: 2 s
  - open_loop: oxygen.trough_1
  - stick: oxygen.trough_2
  - expect: alarm trough_sensor is active
    within: 2 s
  - expect: trough.suspects is oxygen.trough_1 failed, oxygen.trough_2 frozen
    within: 62 s
  - never: any trip is tripped
    for: 62 s
  - always: plant building.trough.partial_pressure is above 135 mmHg
  - cause: window
  - expect: trip isolate is tripped by trough.isolate
    within: 25 s
  - expect: trough.fans_running is 2
    within: 30 s
  - wait: 10 s
