version: 1
description: A lost controller blanks the margins and moves nothing. A stop waits for the link.
station: gas-compressor
plot: [stage.rod_load_margin, panel.discharge]
steps:
  - never: any trip is tripped
  - wait: 2 s
  - silence: panel
  - expect: alarm panel.lost is active
    within: 3 s
  - expect: stage.rod_load_margin is bad
    within: 3 s
  - always: plant compressor.running is true
    for: 5 s
  - ask: machine
    to: unload
    refused: true
  - mend: panel
  - expect: machine.state is loaded
    within: 2 s
  - always: plant compressor.loaded is true
    for: 3 s
  - silence: panel
    for: 5 s
  - wait: 3 s
  - ask: machine
    to: stop
  - expect: plant compressor.running is false
    within: 6 s
