# The station's orifice and low pilot, from MERDC Report 2017. The viscosities of kerosene and
# diesel are assumed. To size a plate, give a flow in place of orifice_bore.
version: 1
kind: orifice
description: The flow at which each fuel trips the low excess-flow pilot
pipe_bore: 6.065 in
orifice_bore: 3.803 in
differential: 17.1 psi
fuels:
  gasoline: {specific_gravity: 0.725, viscosity: 0.62 cSt}
  kerosene: {specific_gravity: 0.82, viscosity: 2.2 cSt}
  diesel: {specific_gravity: 0.8448, viscosity: 4 cSt}
