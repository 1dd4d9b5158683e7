version: 1
description: The terminal is blocked with the pumps on. Relief lifts; a burst then trips excess flow.
station: fuel-line
given: {line.equipment.pumps.running: 2, line.leak_at: 17 km}
plot: [plant line.terminal.inlet, plant line.lower.inlet, plant line.lower.differential]
steps:
  - service: stop
  - cause: terminal.left_shut
  - expect: plant line.overpressure.tank is above 50 gal
    within: 5 min
  - service: start
  - cause: line_break
  - expect: trip lower_break is tripped
    within: 10 s
