version: 1
kind: relief_discharge
description: Example 3 of Anderson, Greenwood & Co. Report 2-0175-128, whose tailpipe chokes.
set_pressure: 175 psig  # at 15 psig it is Example 4, which does not
temperature: 505 degR
heat_capacity_ratio: 1.3
specific_gravity: 0.6
flow_constant: 345
nozzle: {bore: 1.347 in, discharge_coefficient: 0.975}
pipe: {length: 29.5 in, bore: 3.06 in, friction_factor: 0.025}
exit_pressure: 14.7 psia
