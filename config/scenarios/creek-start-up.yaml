version: 1
description: From rest, a pump at a time, with Anchorage opening its bean as they start.
station: campbell-creek
given:
  line.equipment.whittier.running: 0
  line.equipment.indian.running: 0
  line.equipment.bean.opening: 0 %
plot: [creek.coil_a, plant line.summit.inlet, organ.summit, organ.state]
steps:
  - always: plant line.reducer.outlet is below 600 psig
  - always: plant line.highest is below 1440 psig
  - never: plant line.coils.C.bypass is true
  - operate: line.whittier.running
    to: 1
  - wait: 2 min
  - operate: line.indian.running
    to: 1
  - wait: 30 s
  - operate: line.bean.hold_flow
    to: 15000 bbl/day
  - operate: line.bean.opening
    to: 100 %
  - wait: 6 min
  - operate: line.whittier.running
    to: 2
  - wait: 2 min
  - operate: line.bean.hold_flow
    to: 24000 bbl/day
  - wait: 8 min
  - always: plant line.coils.flow is between 22800 bbl/day and 25200 bbl/day
    for: 1 min
