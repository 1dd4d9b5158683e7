version: 1
description: The 3 in line breaks. A vote shuts it off, and a reset silences only the warnings.
station: argon-hall
plot: [plant calorimeter.vapour, trough.state, trough.time_to_safe]
steps:
  - wait: 12 s
  - always: plant building.trough.partial_pressure is above 135 mmHg
  - cause: line
  - in_order: [trip evacuate is tripped, plant building.east.airflow is true]
    within: 20 s
  - in_order: [trip isolate is tripped, plant calorimeter.closed is true]
    within: 20 s
  - reset: evacuate
    refused: true
  - expect: trough.state is normal
    within: 30 s
  - reset: evacuate
  - expect: panel.horn is false
    within: 2 s
  - always: trough.fans_running is 2
  - always: plant calorimeter.outflow is below 1 g/s
    for: 5 s
