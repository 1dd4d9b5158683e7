version: 1
description: The lower station shuts with the pumps on. Its tank takes what the upper one passes.
station: fuel-line
given: {line.equipment.pumps.running: 2}
plot: [upper.inlet, lower.inlet, lower_valves.tank, lower_station.time_to_full]
steps:
  - service: stop
  - operate: line.lower.shut
    to: true
  - wait: 2 min
  - always: plant line.upper.flow is above 300 gpm
    for: 10 s
  - always: plant line.lower.relief.relieved is above 300 gpm
    for: 10 s
  - always: plant line.upper.inlet is between 540 psig and 550 psig
    for: 10 s
  - service: start
  - in_order: [alarm lower_inlet_high is active, alarm lower_tank_filling is active]
    within: 10 s
