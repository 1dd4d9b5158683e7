# From Rotork's manuals PUB091-003 and PUB091-004. The line's default is 9600 8N1.
#
# The manuals number locations from 0. They are taken here as wire addresses; no example frame
# confirms it. Whether the command register reads back is not stated either: if it does not, add
#   tags: {command: {self_clearing: true}}
version: 1
description: Rotork actuator with a Modbus card. From vendor documents; untried on hardware.
unit_id: 247
max_gap: 1
tags:
  position: {holding: 3, type: uint16, scale: 0.1, unit: "%", range: [0, 100]}
  torque: {holding: 2, type: uint16, unit: "%", description: "Pressure, on SI Pro and EH Pro"}
  command:
    holding: 5
    type: uint16
    writable: true
    states: {0: stop, 1: close, 2: open, 3: emergency_shutdown}
  demand: {holding: 6, type: uint16, scale: 0.1, unit: "%", writable: true, limits: [0, 100]}

  moving: {holding: 0, bit: 0}
  closed: {holding: 0, bit: 1}
  open: {holding: 0, bit: 2}
  closing: {holding: 0, bit: 3}
  opening: {holding: 0, bit: 4}
  remote: {holding: 0, bit: 5}
  local_stop: {holding: 0, bit: 6}
  local: {holding: 0, bit: 7}
  thermostat_tripped: {holding: 0, bit: 8}
  monitor_relay: {holding: 0, bit: 9}
  obstructed: {holding: 0, bit: 10}
  jammed: {holding: 0, bit: 11}
  moved_by_hand: {holding: 0, bit: 12}
  interrupter_timer: {holding: 0, bit: 13}
  position_control: {holding: 0, bit: 14}
  watchdog: {holding: 0, bit: 15}
  battery_low: {holding: 1, bit: 0}
  open_interlock: {holding: 1, bit: 1}
  close_interlock: {holding: 1, bit: 2}
  input_1: {holding: 1, bit: 3}
  input_2: {holding: 1, bit: 4}
  input_3: {holding: 1, bit: 5}
  input_4: {holding: 1, bit: 6}
  slow_mode: {holding: 1, bit: 7}
