version: 1
description: A rupture by the terminal is seen as a loss of pressure, long before the station trips.
station: fuel-line
given: {line.leak_at: 23 km}
plot: [terminal.inlet, rupture.loss, lower.orifice]
steps:
  - wait: 35 s
  - cause: line_break
  - expect: trip leak is tripped by rupture.rupture
    within: 8 s
