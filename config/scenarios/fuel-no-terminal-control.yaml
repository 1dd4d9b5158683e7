version: 1
description: With no flow control at the terminal the stations open, going upstream, and the line goes slack.
station: fuel-line
plot: [plant line.lower.position, plant line.upper.position, plant line.void]
given:
  line.equipment.pumps.head: 550 ft  # so that the descent can outrun the pumps
  line.equipment.terminal.cv: 1000
  line.equipment.terminal.stroke: 10 min
steps:
  - service: stop
  - operate: line.lower.high_pilot
    to: true
  - operate: line.upper.high_pilot
    to: true
  - cause: terminal.wide_open
  - in_order: [plant line.lower.position is above 40 %, plant line.upper.position is above 99 %]
    within: 10 min
  - expect: plant line.slack is true
    within: 10 min
