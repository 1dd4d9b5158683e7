version: 1
description: A blocked discharge raises an alarm, then stops the compressor short of 1150 psig.
station: demo
plot: [machine.rod_load_margin, machine.ratio]
steps:
  - always: plant compressor.discharge is below 1150 psig
  - cause: blocked_discharge
  - in_order:
      - alarm ratio_near_limit is active
      - trip overload is tripped
      - plant compressor.running is false
      - alarm ratio_near_limit is suppressed
    within: 15 s
  - wait: 3 s
