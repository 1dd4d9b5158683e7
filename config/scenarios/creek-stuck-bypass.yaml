version: 1
description: C's bypass sticks. It is told to shut again, B stays in, and a person clears it.
station: campbell-creek
given:
  line.equipment.whittier.running: 2
  line.equipment.indian.running: 2
plot: [creek.coil_a, plant line.summit.inlet, organ.summit, organ.state]
steps:
  - always: plant line.reducer.outlet is below 600 psig
  - always: plant line.highest is below 1440 psig
  - never: plant line.coils.B.bypass is true
  - cause: C.stuck_bypass
  - in_order: [plant line.coils.C.bypass is true, alarm stuck_bypass is active]
    within: 6 min
  - wait: 4 s
  - always: plant line.coils.C.bypass is false
    for: 4 min
  - mend: C.stuck_bypass
  - ask: organ
    to: automatic
  - expect: organ.state is AB
    within: 6 min
