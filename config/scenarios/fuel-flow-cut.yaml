version: 1
description: The terminal cuts the flow by a quarter. The line sloshes, and that is no leak.
station: fuel-line
plot: [pumps.flow, terminal.flow, balance.imbalance, balance.margin]
steps:
  - never: any trip is tripped
  - never: any alarm is active
  - wait: 100 s
  - operate: line.terminal.hold_flow
    to: 1100 gpm
  - wait: 200 s
  - operate: line.terminal.hold_flow
    to: 800 gpm
  - wait: 150 s
  - always: terminal.flow is between 780 gpm and 820 gpm
    for: 10 s
