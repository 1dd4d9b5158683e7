# The lengths are from Table F-II of MERDC Report 2017. The bore, roughness and fuel are inferred.
version: 1
kind: coils
description: Campbell Creek's coils, with diesel on four pumps
fluid: {specific_gravity: 0.8448, viscosity: 20 cSt}
flow: 27500 bbl/day
bore: 3.068 in
roughness: 0.00015 in
coils: {A: 700 ft, B: 330 ft, C: 1545 ft}
