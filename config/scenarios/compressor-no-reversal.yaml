version: 1
description: On load at too low a ratio, the rod load no longer reverses.
station: gas-compressor
given: {compressor.line: 250 psig, compressor.discharge: 270 psig}
plot: [stage.reversal_margin]
steps:
  - never: alarm no_reversal is active
    for: 24 s
  - expect: alarm no_reversal is active
    within: 30 s
