version: 1
description: Indian loses power on diesel. B comes back, and then C.
station: campbell-creek
given:
  line.equipment.whittier.running: 2
  line.equipment.indian.running: 2
  line.fuel: diesel
  creek.bypass_b: true
  creek.bypass_c: true
plot: [creek.coil_a, plant line.summit.inlet, organ.summit, organ.state]
steps:
  - always: plant line.reducer.outlet is below 600 psig
  - always: plant line.highest is below 1440 psig
  - wait: 3 min
  - cause: indian.pump_trip
  - in_order: [plant line.coils.B.bypass is false, plant line.coils.B.position is below 3 %, plant line.coils.C.bypass is false]
    within: 2 min
  - expect: alarm summit_slack is active
    within: 5 min
  - wait: 1 min
  - always: organ.state is ABC
    for: 5 min
