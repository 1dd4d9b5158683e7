# From Cryomech's sample code for the CPA2 and CPA3 panels. On RTU the unit is 16.
#
# Confirm two things on the panel before trusting them:
# - Its pressures are assumed to be gauge.
# - The vendor's sample stops the compressor with 0xFFFF; the cpa1110 package uses 0x00FF.
version: 1
description: Cryomech CPA helium compressor. From vendor documents; untried on hardware.
unit_id: 1
order: CDAB
max_gap: 2
write_function: 6
tags:
  state:
    input: 1
    type: uint16
    states:
      {0: ready, 2: starting, 3: running, 5: stopping, 6: error_lockout, 7: error,
       8: helium_cool_down, 9: power_error, 15: recovered}
  running: {input: 2, bit: 0}
  command:
    holding: 1
    type: uint16
    writable: true
    self_clearing: true
    states: {0x0001: start, 0xFFFF: stop}

  # The panel sends whatever units its screen is set to, and says which in these two.
  pressure_unit: {input: 29, type: uint16}
  temperature_unit: {input: 30, type: uint16}

  coolant_in: &temperature
    input: 7
    type: float32
    unit: degC
    unit_from: {tag: temperature_unit, units: {0: degF, 1: degC, 2: K}}
    valid_when: {alarm_coolant_in_sensor: false}
  coolant_out: {<<: *temperature, input: 9, valid_when: {alarm_coolant_out_sensor: false}}
  oil: {<<: *temperature, input: 11, valid_when: {alarm_oil_sensor: false}}
  helium: {<<: *temperature, input: 13, valid_when: {alarm_helium_sensor: false}}
  low_pressure: &pressure
    input: 15
    type: float32
    unit: psig
    unit_from: {tag: pressure_unit, units: {0: psig, 1: barg, 2: kPag}}
    valid_when: {alarm_low_pressure_sensor: false}
  low_pressure_average: {<<: *pressure, input: 17}
  high_pressure: &high {<<: *pressure, input: 19, valid_when: {alarm_high_pressure_sensor: false}}
  high_pressure_average: {<<: *high, input: 21}
  delta_pressure:
    input: 23
    type: float32
    unit: psi
    unit_from: {tag: pressure_unit, units: {0: psi, 1: bar, 2: kPa}}
    valid_when: {alarm_low_pressure_sensor: false, alarm_high_pressure_sensor: false}
  current: {input: 25, type: float32, unit: A, valid_when: {alarm_current_sensor: false}}
  hours: {input: 27, type: float32, unit: h}

  # Warnings and alarms are bit masks, negated and sent as floats. A float32 cannot hold a high
  # bit and a low one together, so a bit that rounding may have changed reads as uncertain.
  warnings: &warnings {input: 3, type: float32, scale: -1}
  alarms: &alarms {input: 5, type: float32, scale: -1}
  alarm_coolant_in_high: {<<: *alarms, bit: 0}
  alarm_coolant_in_low: {<<: *alarms, bit: 1}
  alarm_coolant_out_high: {<<: *alarms, bit: 2}
  alarm_coolant_out_low: {<<: *alarms, bit: 3}
  alarm_oil_high: {<<: *alarms, bit: 4}
  alarm_oil_low: {<<: *alarms, bit: 5}
  alarm_helium_high: {<<: *alarms, bit: 6}
  alarm_helium_low: {<<: *alarms, bit: 7}
  alarm_low_pressure_high: {<<: *alarms, bit: 8}
  alarm_low_pressure_low: {<<: *alarms, bit: 9}
  alarm_high_pressure_high: {<<: *alarms, bit: 10}
  alarm_high_pressure_low: {<<: *alarms, bit: 11}
  alarm_delta_pressure_high: {<<: *alarms, bit: 12}
  alarm_delta_pressure_low: {<<: *alarms, bit: 13}
  alarm_current_low: {<<: *alarms, bit: 14}
  alarm_three_phase: {<<: *alarms, bit: 15}
  alarm_power_supply: {<<: *alarms, bit: 16}
  alarm_static_pressure_high: {<<: *alarms, bit: 17}
  alarm_static_pressure_low: {<<: *alarms, bit: 18}
  alarm_motor_stall: {<<: *alarms, bit: 19}
  alarm_coolant_in_sensor: {<<: *alarms, bit: 20}
  alarm_coolant_out_sensor: {<<: *alarms, bit: 21}
  alarm_helium_sensor: {<<: *alarms, bit: 22}
  alarm_oil_sensor: {<<: *alarms, bit: 23}
  alarm_high_pressure_sensor: {<<: *alarms, bit: 24}
  alarm_low_pressure_sensor: {<<: *alarms, bit: 25}
  alarm_current_sensor: {<<: *alarms, bit: 26}
  alarm_current_high: {<<: *alarms, bit: 27}
  alarm_inverter: {<<: *alarms, bit: 28}
  alarm_driver_link: {<<: *alarms, bit: 29}
  alarm_inverter_link: {<<: *alarms, bit: 30}
  warning_coolant_in_high: {<<: *warnings, bit: 0}
  warning_coolant_in_low: {<<: *warnings, bit: 1}
  warning_coolant_out_high: {<<: *warnings, bit: 2}
  warning_coolant_out_low: {<<: *warnings, bit: 3}
  warning_oil_high: {<<: *warnings, bit: 4}
  warning_oil_low: {<<: *warnings, bit: 5}
  warning_helium_high: {<<: *warnings, bit: 6}
  warning_helium_low: {<<: *warnings, bit: 7}
  warning_low_pressure_high: {<<: *warnings, bit: 8}
  warning_low_pressure_low: {<<: *warnings, bit: 9}
  warning_high_pressure_high: {<<: *warnings, bit: 10}
  warning_high_pressure_low: {<<: *warnings, bit: 11}
  warning_delta_pressure_high: {<<: *warnings, bit: 12}
  warning_delta_pressure_low: {<<: *warnings, bit: 13}
  warning_current_low: {<<: *warnings, bit: 14}
  warning_three_phase: {<<: *warnings, bit: 15}
  warning_power_supply: {<<: *warnings, bit: 16}
  warning_static_pressure_high: {<<: *warnings, bit: 17}
  warning_static_pressure_low: {<<: *warnings, bit: 18}
  warning_motor_stall: {<<: *warnings, bit: 19}
  warning_coolant_in_sensor: {<<: *warnings, bit: 20}
  warning_coolant_out_sensor: {<<: *warnings, bit: 21}
  warning_helium_sensor: {<<: *warnings, bit: 22}
  warning_oil_sensor: {<<: *warnings, bit: 23}
  warning_high_pressure_sensor: {<<: *warnings, bit: 24}
  warning_low_pressure_sensor: {<<: *warnings, bit: 25}
  warning_current_sensor: {<<: *warnings, bit: 26}
  warning_current_high: {<<: *warnings, bit: 27}
  warning_inverter: {<<: *warnings, bit: 28}
  warning_driver_link: {<<: *warnings, bit: 29}
  warning_inverter_link: {<<: *warnings, bit: 30}
