version: 1
description: A blocked discharge stops the machine before its relief valve lifts.
station: gas-compressor
plot: [panel.discharge, stage.rod_load_margin]
steps:
  - always: plant compressor.relieving is false
  - wait: 2 s
  - cause: blocked_discharge
  - in_order: [trip overload is tripped, plant compressor.running is false, machine.state is tripped]
    within: 3 s
  - never: alarm sequence_fault is active
    for: 5 s
