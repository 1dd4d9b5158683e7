# The rest of the station, for examples in the docs that show only a part of one.
version: 1
station: surroundings
devices:
  transducers:
    url: &server modbus://127.0.0.1
    tags:
      inlet: {holding: 0, type: float32, unit: psig}
      outlet: {holding: 2, type: float32, unit: psig}
      orifice: {holding: 4, type: float32, unit: psi}
      temperature: {holding: 6, type: float32, unit: degF}
      inflow: {holding: 8, type: float32, unit: gpm}
      outflow: {holding: 10, type: float32, unit: gpm}
  positioner:
    url: *server
    unit_id: 2
    tags:
      position: {holding: 0, type: uint16, unit: "%"}
      command: {holding: 1, type: uint16, writable: true, states: {1: close, 2: open}}
  panel:
    url: *server
    unit_id: 3
    tags:
      horn: {coil: 0, writable: true}
      watchdog: {coil: 1, writable: true}
      east_run: {coil: 2, writable: true}
      run: {coil: 3, writable: true}
      east_airflow: {discrete: 0}
      running: {discrete: 1}
      suction: {holding: 0, type: float32, unit: psig}
  oxygen:
    url: *server
    unit_id: 4
    tags:
      a: {holding: 0, type: float32, unit: "%"}
      b: {holding: 2, type: float32, unit: "%"}
      c: {holding: 4, type: float32, unit: "%"}
      barometer: {holding: 6, type: float32, unit: kPaa}
  skid:
    url: *server
    unit_id: 5
    tags:
      coolant_flowing: {discrete: 0}
      oil: {holding: 0, type: float32, unit: degF}
  a1: {url: *server, unit_id: 6, profile: cryomech-cpa}
  plc:
    url: *server
    unit_id: 7
    tags:
      a1_slide: {holding: 0, type: float32, unit: "%", writable: true}
models:
  excess: {kind: excess_flow, flow: transducers.inflow, trip_at: 1300 gpm}
alarms:
  a_high: {tag: transducers.inlet, above: 600 psig}
  b_high: {tag: transducers.outlet, above: 600 psig}
