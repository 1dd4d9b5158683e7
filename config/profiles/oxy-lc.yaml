# From the vendor's library for the OXY-LC-485. The line's default is 9600 baud.
#
# 30001 and 40001 really are the addresses on the wire. Two things are inferred from the library:
# that writes use function 16, and that the partial pressure is in mbar.
version: 1
description: SST OXY-LC-485 oxygen sensor interface. From vendor documents; untried on hardware.
unit_id: 1
write_function: 16
max_gap: 7
tags:
  oxygen:
    input: 30001
    type: uint16
    scale: 0.01
    unit: "%"
    valid_when: &measuring
      {state: operating, pump_error: false, heater_error: false, pressure_sensor_error: false}
  oxygen_raw: {input: 30002, type: uint16, scale: 0.01, unit: "%", valid_when: *measuring}
  partial_pressure: {input: 30014, type: uint16, scale: 0.1, unit: mbar, valid_when: *measuring}
  pressure: {input: 30016, type: uint16, unit: mbara, valid_when: {pressure_sensor_error: false}}
  temperature: {input: 30017, type: int16, unit: degC}
  asymmetry: {input: 30003, type: uint16, scale: 0.001}
  heater: {input: 30006, type: uint16, scale: 0.01, unit: V}
  state:
    input: 30004
    type: uint16
    states: {0: idle, 1: start_up, 2: operating, 3: shut_down, 4: standby}
  calibration: {input: 30018, type: uint16, states: {0: idle, 1: running, 2: done}}

  pump_error: {input: 30005, bit: 0}
  heater_error: {input: 30005, bit: 1}
  asymmetry_warning: {input: 30005, bit: 2}
  low_oxygen_warning: {input: 30005, bit: 3}
  pressure_sensor_warning: {input: 30005, bit: 4}
  pressure_sensor_error: {input: 30005, bit: 5}

  power: {holding: 40001, type: uint16, writable: true, states: {0: "off", 1: "on", 2: standby}}
  clear_flags: {holding: 40002, type: uint16, writable: true, self_clearing: true, limits: [1, 1]}
  apply_heater:
    holding: 40012
    type: uint16
    writable: true
    self_clearing: true
    unanswered: true
    limits: [1, 1]
