version: 1
description: A zone whose only sensor fails, freezes or reads high is unknown, and is cleared.
station: argon-hall
plot: [pit.state, cage.state, loft.state]
steps:
  - wait: 2 s
  - never: trip isolate is tripped
  - stick: oxygen.hall_1
    at: 19.7 %
  - in_order: [hall.health is disagreeing, alarm hall_sensor is active]
    within: 12 s
  - open_loop: oxygen.pit
  - in_order: [pit.state is unknown, alarm pit_sensor is active, trip evacuate is tripped]
    within: 2 s
  - drift: oxygen.cage
    by: 3 %/min
  - stick: oxygen.loft
  - in_order: [cage.health is reading_high, cage.state is unknown, alarm cage_sensor is active]
    within: 30 s
  - in_order: [loft.health is frozen, loft.state is unknown, alarm loft_sensor is active]
    within: 62 s
  - ask: cage
    to: recalibrated
    refused: true
