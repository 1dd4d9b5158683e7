version: 1
description: A valve that does not shut raises an alarm, and the trip cannot be reset.
station: demo
plot: [plant line.flow, positioner.position]
steps:
  - cause: stuck_valve
  - cause: line_break
  - in_order: [trip line_break is tripped, alarm positioner.command.stroke is unacknowledged]
    within: 13 s
  - reset: line_break
    refused: true
  - mend: stuck_valve
  - expect: alarm positioner.command.stroke is returned
    within: 9 s
