version: 1
description: A break under the upper station is commanded shut within 1.5 s of the trip setting.
station: fuel-line
parameters: {size: 100 %, at: 8.2 km}
given: {line.leak_at: $at}
plot: [upper.orifice, upper.inlet, plant line.upper.position, plant line.spilt]
steps:
  - wait: 5 s
  - cause: line_break
    size: $size
  - expect: plant line.upper.differential is above 17.1 psi
    within: 30 s
  - wait: 0.01 s
  - expect: plant line.upper.shut is true
    within: 1.3 s
  - expect: trip upper_break is tripped
    within: 1.3 s
  - expect: plant line.upper.closed is true
    within: 9 s
  - reset: upper_break
    refused: true
  - always: upper_station.mode is line_break
    for: 10 s
