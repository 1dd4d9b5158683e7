version: 1
description: Diesel on four pumps. C goes out, and then B, for 27,500 B/D.
station: campbell-creek
given:
  line.equipment.whittier.running: 2
  line.equipment.indian.running: 2
  line.fuel: diesel
plot: [creek.coil_a, plant line.summit.inlet, organ.summit, organ.state]
steps:
  - always: plant line.reducer.outlet is below 600 psig
  - always: plant line.highest is below 1440 psig
  - never: plant line.slack is true
  - in_order: [organ.state is AB, plant line.coils.B.bypass is true, organ.state is A]
    within: 25 min
  - wait: 8 min
  - always: plant line.coils.flow is between 26125 bbl/day and 28875 bbl/day
    for: 1 min
