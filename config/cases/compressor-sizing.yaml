# The paper's text says 250 psig in two places, but all its arithmetic uses 240.
version: 1
kind: compressor_sizing
description: Sager's worked example, from the field data to a cylinder
gas: {methane: 0.849, ethane: 0.082, propane: 0.025, isobutane: 0.005, n-butane: 0.012,
      pentane: 0.005, hexane: 0.005, nitrogen: 0.012, carbon dioxide: 0.005}
elevation: 2700 ft
suction: 240 psig
discharge: 1050 psig
suction_temperature: 80 degF
flow: 2 MMSCFD
catalogue: worthington-hbgg
