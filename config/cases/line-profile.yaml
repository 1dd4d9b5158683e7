# The duties of Table F-I of MERDC Report 2017. The split of the pumps is inferred.
version: 1
kind: line_profile
description: Whittier to Anchorage at its six duties
station: campbell-creek
duties:
  JP-4 15k:
    flow: 15000 bbl/day
    given:
      line.fuel: JP-4
      line.equipment.whittier.running: 1
      line.equipment.indian.running: 1
  JP-4 25k:
    flow: 25000 bbl/day
    given:
      line.fuel: JP-4
      line.equipment.whittier.running: 2
      line.equipment.indian.running: 1
  JP-4 31k:
    flow: 31000 bbl/day
    given:
      line.fuel: JP-4
      line.equipment.whittier.running: 2
      line.equipment.indian.running: 2
      creek.bypass_c: true
  Gasoline:
    flow: 27000 bbl/day
    given:
      line.fuel: gasoline
      line.equipment.whittier.running: 2
      line.equipment.indian.running: 1
  Diesel:
    flow: 27500 bbl/day
    given:
      line.fuel: diesel
      line.equipment.whittier.running: 2
      line.equipment.indian.running: 2
      creek.bypass_b: true
      creek.bypass_c: true
  JP-4 36k:
    flow: 36000 bbl/day
    given:
      line.fuel: JP-4
      line.equipment.whittier.running: 3
      line.equipment.indian.running: 3
      creek.bypass_a: true
      creek.bypass_b: true
      creek.bypass_c: true
