version: 1
description: An oxygen sensor that fails is not taken for good air.
station: demo
steps:
  - wait: 1 s
  - open_loop: oxygen.pit
  - expect: hall.state is unknown
    within: 2 s
  - expect: trip evacuate is tripped
    within: 2 s
  - reset: evacuate
    refused: true
  - mend: oxygen.pit
  - expect: hall.state is normal
    within: 2 s
  - reset: evacuate
