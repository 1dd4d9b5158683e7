version: 1
description: A new outlet setting reaches the pilot at 2 psi a second, and no faster.
station: fuel-line
plot: [upper_valves.set_point, upper.outlet]
steps:
  - never: any alarm is active
  - write: upper_valves.wanted
    to: 180 psig
  - always: plant line.upper.set_point is below 173 psig
    for: 10 s
  - expect: upper.outlet is between 178 psig and 182 psig
    within: 25 s
