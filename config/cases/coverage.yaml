version: 1
kind: coverage
description: Leaks and breaks along the shipped fuel line (takes half a minute)
station: fuel-line
positions: [4 km, 8.5 km, 15 km, 20 km]
sizes: [1 %, 2.5 %, 5 %, 20 %, 60 %, break]
