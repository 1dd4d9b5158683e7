version: 1
description: The terminal shuts and the pumps stop. Each station closes, and the line stays full.
station: fuel-line
plot: [lower.inlet, terminal.inlet, upper_flow.flow, balance.imbalance, balance.margin]
steps:
  - never: any trip is tripped
  - never: any alarm is active
  - wait: 65 s
  - operate: line.terminal.opening
    to: 0 %
  - expect: upper_station.mode is shutting_down
    within: 130 s
  - wait: 20 s
  - operate: line.pumps.running
    to: 0
  - expect: upper_station.mode is static
    within: 120 s
  - wait: 60 s
  - always: plant line.lower.closed is true
    for: 5 s
  - always: plant line.upper.closed is true
    for: 5 s
