version: 1
description: A spill sounds the horn and starts the fan. A reset silences only the horn.
station: demo
plot: [oxygen.pit, hall.state]
steps:
  - cause: argon_spill
    for: 15 s
  - expect: trip evacuate is tripped
    within: 9 s
  - in_order: [alarm oxygen_low is active, plant room.fan is true]
    within: 9 s
  - expect: oxygen.horn is true
    within: 9 s
  - always: plant room.pit_oxygen is above 15 %
  - wait: 8 s
  - reset: evacuate
    refused: true
  - expect: oxygen.pit is above 19.8 %
    within: 60 s
  - reset: evacuate
  - expect: oxygen.horn is false
    within: 1 s
  - always: plant room.fan is true
    for: 5 s
