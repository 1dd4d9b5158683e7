version: 1
description: A silent link raises one alarm and trips nothing. A break is seen once it is back.
station: demo
steps:
  - wait: 1 s
  - silence: transducers
  - expect: alarm transducers.lost is unacknowledged
    within: 2 s
  - expect: excess.flow is bad
    within: 2 s
  - cause: line_break
  - never: any trip is tripped
    for: 3 s
  - mend: transducers
  - expect: trip line_break is tripped
    within: 8 s
