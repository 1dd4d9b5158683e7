version: 1
description: Noise, a short spike and a slow link do not trip a healthy line.
station: demo
parameters: {noise: 1 psi}
given: {line.flow: 1100 gpm}
plot: [transducers.orifice]
steps:
  - never: any trip is tripped
  - always: plant line.open is true
  - noise: transducers.orifice
    by: $noise
  - wait: 30 s
  - spike: transducers.orifice
    by: 20 psi
    for: 200 ms
  - expect: transducers.orifice is above 17.1 psi
    within: 500 ms
  - wait: 10 s
  - delay: transducers
    by: 200 ms
  - always: transducers.orifice is good
    for: 20 s
