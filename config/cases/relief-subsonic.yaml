version: 1
kind: relief_subsonic
description: Example 5 of Anderson, Greenwood & Co. Report 2-0175-128, a 2 x 3 valve at 5 psig.
pressure: 5 psig
temperature: 520 degR
heat_capacity_ratio: 1.3
specific_gravity: 0.6
inlet: {length: 45 in, bore: 2.067 in}
valve: {area: 2.29 in2, discharge_coefficient: 0.939, equivalent_bores: 79}
outlet: {length: 91 in, bore: 3.068 in}
