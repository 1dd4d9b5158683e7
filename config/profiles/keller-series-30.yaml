# From Keller's Series 30 and 40 communication protocol, version 3.5. The line's default is 9600 8N1.
#
# Whether "bar" is gauge or absolute depends on the sensor, so say which in the station file:
#   tags: {pressure: {unit: barg}}
# Firmware before 5.20-10.40 reads only two registers at a time: set `max_registers: 2`.
# Firmware 5.20 to 5.50 refuses to read an inactive channel: leave it out with `pressure_2: null`.
version: 1
description: Keller Series 30 pressure transmitter. From vendor documents; untried on hardware.
unit_id: 1
order: ABCD
max_registers: 4
timeout: 300 ms
tags:
  # NaN is an inactive or faulty channel, and an infinity is past the end of the scale.
  pressure:
    holding: 0x0002
    type: float32
    unit: bar
    description: P1
    valid_when: {pressure_error: false, power_up: false}
  pressure_2:
    holding: 0x0004
    type: float32
    unit: bar
    description: P2, where a second sensor is fitted
    valid_when: {pressure_2_error: false, power_up: false}
  temperature:
    holding: 0x0008
    type: float32
    unit: degC
    description: TOB1, the temperature of sensor P1
    valid_when: {temperature_error: false, power_up: false}

  calculated_error: {holding: 0x020C, bit: 0}
  pressure_error: {holding: 0x020C, bit: 1}
  pressure_2_error: {holding: 0x020C, bit: 2}
  external_temperature_error: {holding: 0x020C, bit: 3}
  temperature_error: {holding: 0x020C, bit: 4}
  temperature_2_error: {holding: 0x020C, bit: 5}
  output_saturated: {holding: 0x020C, bit: 6}
  power_up: {holding: 0x020C, bit: 7}
