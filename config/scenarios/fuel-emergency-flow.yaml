version: 1
description: Normal flow, and then the emergency rate. The outlets hold, and nothing trips.
station: fuel-line
plot: [upper_flow.flow, upper_flow.margin, balance.imbalance, balance.margin]
steps:
  - never: any trip is tripped
  - never: any alarm is active
  - never: plant line.upper.relief.position is above 0 %
  - always: upper.outlet is between 140 psig and 160 psig
  - always: upper_station.mode is normal
    for: 65 s
  - operate: line.terminal.hold_flow
    to: 1210 gpm
  - expect: upper_station.mode is emergency
    within: 60 s
  - wait: 90 s
  - always: lower_flow.flow is between 1190 gpm and 1230 gpm
    for: 10 s
