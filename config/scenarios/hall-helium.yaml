version: 1
description: Helium passes the pit by, and lingers in the loft after the fans have cleared the hall.
station: argon-hall
plot: [plant building.loft.oxygen, plant building.hall.oxygen, hall.time_to_safe]
steps:
  - always: plant building.pit.oxygen is above 20.5 %
  - always: plant building.hall.partial_pressure is above 135 mmHg
  - always: plant building.loft.partial_pressure is above 135 mmHg
  - cause: helium_release
  - in_order: [alarm hall_low is active, trip evacuate is tripped, alarm loft_low is active]
    within: 170 s
  - mend: helium_release
  - expect: hall.state is normal
    within: 90 s
  - reset: evacuate
    refused: true
  - always: loft.state is warning
    for: 10 s
