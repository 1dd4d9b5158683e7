version: 1
description: Diesel follows gasoline into the coils, on four pumps.
station: campbell-creek
given:
  line.equipment.whittier.running: 2
  line.equipment.indian.running: 2
  line.fuel: diesel
  creek.bypass_c: true
  line.ahead: {gasoline: 50.3 mi}
plot: [creek.coil_a, plant line.summit.inlet, organ.summit, organ.state]
steps:
  - always: plant line.reducer.outlet is below 600 psig
  - always: plant line.highest is below 1440 psig
  - wait: 20 min
  - always: organ.state is AB
    for: 1 min
