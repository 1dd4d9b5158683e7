version: 1
description: JP-4 at 15,000 B/D on two pumps is flagged, and every coil stays in.
station: campbell-creek
given:
  line.equipment.whittier.running: 1
  line.equipment.indian.running: 1
  line.equipment.bean.hold_flow: 15000 bbl/day
plot: [creek.coil_a, plant line.summit.inlet, organ.summit, organ.state]
steps:
  - always: plant line.reducer.outlet is below 600 psig
  - always: plant line.highest is below 1440 psig
  - never: plant line.slack is true
  - expect: alarm two_pumps is active
    within: 2 min
  - always: organ.state is ABC
    for: 5 min
  - always: plant line.coils.flow is between 14250 bbl/day and 15750 bbl/day
    for: 1 min
