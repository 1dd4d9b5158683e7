version: 1
description: A back-pressure pilot fails. The relief valve lifts, and the pilot is named.
station: fuel-line
given:
  line.equipment.terminal.opening: 0 %
plot: [upper.inlet]
steps:
  - cause: upper.failed_back_pressure
  - operate: line.pumps.running
    to: 2
  - always: plant line.upper.closed is true
  - expect: plant line.upper.relief.position is above 1 %
    within: 60 s
  - expect: alarm upper_faulty is active
    within: 60 s
  - expect: upper_station.fault is The back-pressure pilot has not opened the valve
    within: 60 s
