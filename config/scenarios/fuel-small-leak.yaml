version: 1
description: A 2.5 % leak is found within five minutes, and a restart does not learn it away.
station: fuel-line
given: {line.leak_at: 20 km}
plot: [balance.imbalance, balance.margin, balance.bias]
steps:
  - never: any trip is tripped
    for: 60 s
  - cause: leak
    size: 2.5 %
  - wait: 15 s
  - service: restart
  - always: balance.bias is between -0.3 % and 0.3 %
  - expect: trip leak is tripped by balance.leak
    within: 285 s
