# One request for each way of failing to be placed, each named after its cause.
#
#   cuff schedule failures.yaml
#   cuff explain failures.yaml
format: 1
name: Every kind of failure
horizon: 12h
clock: "06:00:00"

battery: {capacity: 1000, initial: 900, minimum: 400, source: 60}
peak_power: 400
data: {capacity: 1000}
sleep:
  wakeup: 5m
  shutdown: 5m
  min_awake: 30m
  min_sleep: 30m
  awake_watts: 80
  forced: [[6h, 6h10m], [9h, 10h], [10h25m, 11h]]
capacities: {engines: 2}
levels:
  motor-temperature: {unit: C, initial: 0, floor: 0, max: 40, drift: -10}
states:
  drill: {initial: out, values: [out, stowed]}
  lid: {initial: open, values: [open, shut]}
heaters:
  camera: {preheat: 40m, preheat_watts: 50, maintenance_watts: 10}
  wheels: {preheat: 20m, preheat_watts: 90, maintenance_watts: 20, operable: [["11:00:00", "16:00:00"]]}

requests:
  # These are placed, and stand in the way of the rest.
  - {name: survey, priority: 1, duration: 30m, windows: [[1h, 1h]], claims: [mast], needs: {lid: open}, data: 800}
  - {name: dig, priority: 2, duration: 30m, windows: [[2h, 2h]], claims: [arm, {engines: 2}], watts: 150, peak_watts: 280}
  - {name: relay, priority: 3, duration: 20m, windows: [[4h, 4h]], pass: relay, data: -800, watts: 60}
  - {name: noon-check, priority: 4, duration: 20m, windows: [[5h35m, 5h35m]]}
  - {name: long-stare, priority: 5, duration: 3h30m, windows: [[8h30m, 8h30m]], claims: [mast], asleep: true}

  # Some constraints allow no common start.
  - {name: too-early, title: Its window closes before the dig ends, priority: 10, duration: 10m, windows: [[1h, 2h]], after: [dig]}
  - {name: not-during, title: It must run during the dig but opens later, priority: 11, duration: 10m, windows: [[3h, 4h]], during: [dig]}
  - {name: mast-busy, title: The survey holds the mast, priority: 12, duration: 10m, windows: [[1h, 1h15m]], claims: [mast]}
  - {name: two-clashes, title: Its parent suits neither its window nor the mast, priority: 13, duration: 10m, windows: [[2h, 3h]], during: [long-stare], claims: [mast], asleep: true}
  - {name: no-engine, title: The dig holds both sequence engines, priority: 14, duration: 10m, windows: [[2h, 2h15m]], claims: [engines]}
  - {name: wrong-state, title: Nothing stows the drill, priority: 15, duration: 20m, needs: {drill: stowed}}
  - {name: upsets-state, title: It would shut the lid on the survey, priority: 16, duration: 5m, windows: [[30m, 1h]], sets: {lid: shut}}
  - {name: no-storage, title: The survey's data is not sent yet, priority: 17, duration: 10m, windows: [[2h, 3h]], data: 400}
  - {name: in-the-pass, title: It may not overlap the relay, priority: 18, duration: 10m, windows: [[3h55m, 4h15m]], uhf: {avoid: relay}}

  # Every start that those allow runs short of something.
  - {name: no-energy, title: It would drain the battery, priority: 20, duration: 3h, windows: [[2h30m, 2h50m]], watts: 200}
  - {name: no-power, title: With the dig it passes the peak power, priority: 21, duration: 10m, windows: [[2h, 2h15m]], watts: 40, peak_watts: 100}
  - {name: too-hot, title: It would overheat the motor, priority: 22, duration: 1h, windows: [[3h, 4h]], rates: {motor-temperature: 60}}
  - {name: short-sleep, title: It would wake the rover after ten minutes, priority: 23, duration: 10m, windows: [[6h15m, 6h25m]]}
  - {name: short-awake, title: The gap between sleeps is too brief, priority: 24, duration: 5m, windows: [[10h5m, 10h15m]]}
  - {name: must-sleep, title: The rover is asleep then, priority: 25, duration: 10m, windows: [[9h10m, 9h40m]]}
  - {name: heater-hours, title: The wheels may not be heated so early, priority: 26, duration: 10m, windows: [[2h30m, 3h30m]], heaters: [wheels]}
  - {name: heater-too-soon, title: Its preheat would begin before the plan, priority: 27, duration: 10m, windows: [[10m, 30m]], heaters: [camera]}
