format: 1
name: Every key
horizon: 12h
day: 24h40m
clock: "06:00:00"
agents:
  scout:
    kind: rover
    battery: {capacity: 1000, initial: 900, minimum: 400, source: 60}
    peak_power: 400
    data: {capacity: 1000, initial: 100, unit: MB}
    sleep: {wakeup: 5m, shutdown: 4m, min_awake: 30m, min_sleep: 20m, awake_watts: 80, starts: asleep, rested: 10m, forced: [[9h, 10h]]}
  crane: {kind: arm}
capacities: {engines: 2}
levels:
  motor: {unit: C, initial: 0, min: -5, max: 40, floor: -2, ceiling: 50, drift: -10}
states:
  lid: shut
  bit: {initial: stowed, values: [stowed, out]}
heaters:
  wheels: {agent: scout, preheat: [["00:00:00", 25m], ["12:00:00", 10m]], preheat_watts: 90, maintenance_watts: 20, operable: [["06:30:00", "22:00:00"]]}
requests:
  - {name: deploy, title: Deploy the bit, agent: scout, priority: 1, duration: 10m, windows: [[0, 1h]], sets: {bit: out}, needs_at_start: {bit: stowed}, steps: [Look first]}
  - {name: dig, agent: scout, priority: 2, duration: 30m, windows: [[1h, 2h, 3h]], after: [deploy], claims: [arm, {engines: 2}], watts: 150, peak_watts: 200, data: 500, rates: {motor: 30}, limits: {battery: {min: 500}, motor: {max: 10}}, needs: {bit: out}, heaters: [wheels]}
  - {name: film, agent: crane, priority: 3, duration: 5m, during: [dig]}
  - {name: relay, agent: scout, priority: 4, duration: 20m, windows: [{from: 4h, preferred: 4h10m, to: 5h}], pass: orbiter, data: -400}
  - {name: ping, agent: scout, priority: 5, duration: 1m, uhf: {within: orbiter}}
  - {name: listen, agent: scout, priority: 6, duration: 10m, windows: [[4h5m, 6h]], uhf: {avoid: any}, asleep: true}
  - {name: late, agent: scout, priority: 7, duration: 10m, windows: [[0, 30m]], after: [dig]}
  - {name: greedy, agent: scout, priority: 8, duration: 3h, windows: [[5h, 5h10m]], watts: 300}
