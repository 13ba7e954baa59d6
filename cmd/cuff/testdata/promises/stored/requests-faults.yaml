# The first release refuses film, and on this flight gives up drill. Later ones do neither.
horizon: 3h
peak_power: 350
data: {capacity: 500, initial: 300}
heaters: {arm: {preheat: 20m, preheat_watts: 70, maintenance_watts: 20}}
requests:
  - {name: drive, priority: 1, duration: 50m, windows: [[35m, 35m]], watts: 200}
  - {name: drill, priority: 2, duration: 14m, windows: [[9m, 82m, 83m]], watts: 200, heaters: [arm]}
  - {name: downlink, priority: 3, duration: 1h, windows: [[90m, 90m]], data: -300}
  - {name: film, priority: 4, duration: 1h, windows: [[90m, 90m]], data: 300}
