horizon: 10m
requests:
  - {name: image, priority: 1, duration: 60, claims: [mast]}
  - {name: drill, priority: 2, duration: 90, after: [image]}
  - {name: late, priority: 3, duration: 30, windows: [[0, 10]], after: [drill]}
