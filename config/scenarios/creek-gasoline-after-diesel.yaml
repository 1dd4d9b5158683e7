version: 1
description: Gasoline follows diesel into the coils, on four pumps.
station: campbell-creek
given:
  line.equipment.whittier.running: 2
  line.equipment.indian.running: 2
  line.fuel: gasoline
  creek.bypass_b: true
  creek.bypass_c: true
  line.ahead: {diesel: 50.4 mi}
plot: [creek.coil_a, plant line.summit.inlet, organ.summit, organ.state]
steps:
  - always: plant line.reducer.outlet is below 600 psig
  - always: plant line.highest is below 1440 psig
  - never: plant line.slack is true
  - wait: 10 min
  - always: organ.state is A
    for: 1 min
