version: 1
description: A station that is installed backwards shuts, and stays shut. The supervisor says so.
station: fuel-line
given:
  line.equipment.terminal.opening: 0 %
steps:
  - cause: lower.backwards
  - operate: line.terminal.opening
    to: 3 %
  - always: plant line.lower.closed is true
  - expect: alarm lower_faulty is active
    within: 60 s
  - expect: lower_station.fault is The valve is not opening, with the outlet under its setting
    within: 60 s
