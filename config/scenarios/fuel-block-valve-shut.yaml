version: 1
description: The pumps start against a block valve that was left shut. The relief valve lifts.
station: fuel-line
given:
  line.equipment.terminal.opening: 0 %
  line.equipment.block.opening: 0 %
plot: [plant line.upper.inlet, plant line.upper.outlet]
steps:
  - service: stop
  - operate: line.pumps.running
    to: 2
  - expect: plant line.upper.relief.tank is above 20 gal
    within: 120 s
