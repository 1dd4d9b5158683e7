version: 1
description: The 2 in window fails. No valve can stop it, but the fans hold every zone over 135 mmHg.
station: argon-hall
plot: [plant calorimeter.vapour, trough.spill_rate, trough.time_to_limit]
steps:
  - wait: 12 s
  - always: plant building.trough.partial_pressure is above 135 mmHg
  - always: plant building.hall.partial_pressure is above 150 mmHg
  - cause: window
  - in_order: [alarm trough_low is active, panel.horn is true, trough.fans_running is 2]
    within: 30 s
  - expect: panel.beacon is true
    within: 30 s
  - expect: plant calorimeter.closed is true
    within: 35 s
  - wait: 1 s
  - always: plant calorimeter.outflow is above 10 kg/s
    for: 60 s
