version: 1
description: JP-4 at 25,000 B/D sits on the published threshold. Every coil stays in.
station: campbell-creek
given:
  line.equipment.whittier.running: 2
  line.equipment.indian.running: 1
plot: [creek.coil_a, plant line.summit.inlet, organ.summit, organ.state]
steps:
  - always: plant line.reducer.outlet is below 600 psig
  - always: plant line.highest is below 1440 psig
  - never: plant line.slack is true
  - never: any alarm is active
  - always: organ.state is ABC
    for: 6 min
  - always: plant line.coils.flow is between 23750 bbl/day and 26250 bbl/day
    for: 1 min
