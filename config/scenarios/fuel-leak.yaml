version: 1
description: A 5 % leak, which no pilot sees, is found by the balance within a minute.
station: fuel-line
parameters: {size: 5 %, at: 12 km, within: 60 s}
given: {line.leak_at: $at}
plot: [balance.imbalance, balance.margin, upper_flow.margin]
steps:
  - never: any trip is tripped
    for: 60 s
  - cause: leak
    size: $size
  - never: plant line.upper.latched is true
  - expect: trip leak is tripped by balance.leak
    within: $within
