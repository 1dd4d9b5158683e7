version: 1
description: A stop, the minimum time off, a start and a loading raise no alarm, nor does a restart.
station: gas-compressor
plot: [panel.discharge, stage.capacity, stage.reversal_margin]
steps:
  - never: any alarm is active
  - never: any trip is tripped
  - wait: 2 s
  - ask: machine
    to: stop
  - expect: machine.state is stopped
    within: 2 s
  - wait: 20 s
  - ask: machine
    to: start
    refused: true
  - service: restart
  - never: plant compressor.running is true
    for: 32 s
  - ask: machine
    to: start
  - expect: machine.state is running
    within: 5 s
  - ask: machine
    to: load
    refused: true
  - wait: 6 s
  - ask: machine
    to: load
  - expect: stage.on_load is true
    within: 28 s
  - service: restart
  - always: plant compressor.discharge is above 1025 psig
    for: 10 s
