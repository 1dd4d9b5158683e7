version: 1
description: A latch and an acknowledgement outlive a crash, and the valve does not move.
station: demo
steps:
  - cause: line_break
  - expect: trip line_break is tripped
    within: 1.5 s
  - expect: positioner.position is 0 %
    within: 10 s
  - acknowledge: inlet_high
  - always: plant line.closed is true
  - service: kill
  - wait: 2 s
  - service: start
  - always: trip line_break is tripped
  - always: alarm inlet_high is acknowledged
  - wait: 3 s
