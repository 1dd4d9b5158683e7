version: 1
kind: odh_release
description: A steady release into a ventilated room. All its figures are assumed.
volume: 20000 ft3
spill: 400 cfm  # as gas at room conditions
ventilation: {exhaust: 2500 cfm}  # or supply
duration: 30 min
