version: 1
description: The residual shows a wearing valve well before the discharge temperature trips.
station: gas-compressor
plot: [valves.residual, valves.efficiency, skid.discharge_temperature]
steps:
  - never: any alarm is active
    for: 95 s
  - cause: leaking_valve
  - expect: alarm running_hot is active
    within: 70 s
  - always: plant compressor.discharge_temperature is below 300 degF
    for: 80 s
  - expect: trip overheat is tripped by discharge_hot
    within: 130 s
