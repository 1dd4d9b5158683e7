version: 1
description: A fourth pump starts on JP-4. C goes out, B stays in, and the flow is 31,000 B/D.
station: campbell-creek
given:
  line.equipment.whittier.running: 2
  line.equipment.indian.running: 1
plot: [creek.coil_a, plant line.summit.inlet, organ.summit, organ.state]
steps:
  - always: plant line.reducer.outlet is below 600 psig
  - always: plant line.highest is below 1440 psig
  - never: plant line.slack is true
  - never: plant line.coils.B.bypass is true
  - operate: line.indian.running
    to: 2
  - expect: organ.state is AB
    within: 15 min
  - wait: 8 min
  - always: plant line.coils.flow is between 29450 bbl/day and 32550 bbl/day
    for: 1 min
