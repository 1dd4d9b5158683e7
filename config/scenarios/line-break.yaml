version: 1
description: A break trips the station and shuts the valve, which a reset does not reopen.
station: demo
parameters: {size: 100 %}
plot: [transducers.orifice, excess.margin, positioner.position]
steps:
  - never: trip overload is tripped
  - always: plant line.spilt is below 300 gal
  - wait: 2 s
  - cause: line_break
    size: $size
  - expect: trip line_break is tripped by excess.exceeded
    within: 1.5 s
  - in_order:
      - alarm flow_near_trip is active
      - positioner.command is close
      - alarm inlet_high is active
      - plant line.closed is true
    within: 12 s
  - reset: line_break
  - always: plant line.flow is below 1 gpm
    for: 3 s
  - mend: line_break
  - write: positioner.command
    to: open
  - expect: plant line.flow is between 900 gpm and 1000 gpm
    within: 12 s
