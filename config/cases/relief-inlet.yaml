version: 1
kind: relief_inlet
description: Example 2 of Anderson, Greenwood & Co. Report 2-0175-128, which fails the 3 % rule.
pressure: 505 psia
heat_capacity_ratio: 1.3
pipe: {length: 180 in, bore: 3.9 in, friction_factor: 0.025}
nozzle: {bore: 2.9 in, discharge_coefficient: 0.90}
