version: 1
description: Neither a crash, nor manual control and its end, moves a valve.
station: campbell-creek
given:
  line.equipment.whittier.running: 2
  line.equipment.indian.running: 2
  creek.bypass_c: true
plot: [creek.coil_a, plant line.summit.inlet, organ.summit, organ.state]
steps:
  - always: plant line.reducer.outlet is below 600 psig
  - always: plant line.highest is below 1440 psig
  - always: plant line.coils.C.bypass is true
  - never: plant line.coils.B.bypass is true
  - wait: 1 min
  - service: kill
  - wait: 20 s
  - service: start
  - wait: 1 min
  - ask: organ
    to: manual
  - wait: 1 min
  - ask: organ
    to: automatic
  - always: organ.state is AB
    for: 4 min
