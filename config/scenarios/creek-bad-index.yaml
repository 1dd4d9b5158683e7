version: 1
description: With the index lost no coil goes out, though it could; a pump that stops still brings C back.
station: campbell-creek
given:
  line.equipment.whittier.running: 2
  line.equipment.indian.running: 2
  line.fuel: diesel
  creek.bypass_c: true
plot: [creek.coil_a, plant line.summit.inlet, organ.summit, organ.state]
steps:
  - always: plant line.reducer.outlet is below 600 psig
  - always: plant line.highest is below 1440 psig
  - never: plant line.coils.B.bypass is true
  - open_loop: creek.coil_a
  - expect: alarm bad_index is active
    within: 10 s
  - always: organ.state is AB
    for: 6 min
  - operate: line.indian.running
    to: 1
  - expect: organ.state is ABC
    within: 2 min
