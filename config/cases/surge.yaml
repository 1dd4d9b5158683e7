# An invented case: gasoline at the 8-in normal rate, and a valve that shuts as fast as the
# regulating station's does.
version: 1
kind: surge
description: A valve shuts in 7.5 s at the foot of 5 miles of gasoline line
fluid: {specific_gravity: 0.725, viscosity: 0.62 cSt, vapour_pressure: 6 psi}
pipe: {length: 5 mi, bore: 8.407 in, wave_speed: 3600 ft/s, rise: -1000 ft, roughness: 0.0018 in}
upstream_head: 1400 ft
velocity: 5.5 ft/s
closure: 7.5 s
duration: 2 min
