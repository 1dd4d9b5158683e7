version: 1
description: As the flow rises coil C is bypassed, then B; as it falls both come back.
station: demo
plot: [transducers.coil_a, plant coils.total]
steps:
  - never: any alarm is active
  - cause: high_flow
  - in_order: [plant coils.bypass_c is true, plant coils.bypass_b is true]
    within: 10 s
  - expect: organ.state is A
    within: 10 s
  - wait: 3 s
  - mend: high_flow
  - expect: organ.state is ABC
    within: 10 s
