version: 1
kind: helium_layouts
description: The 24 layouts of TM-881-A, Tables I-a and I-b
units: us
