agents: {solo: rover}
world: {width: 6, height: 6, obstacles: 0}
tasks:
  sync: {who: each-rover, command: sync, duration: 3s}
  divide: {who: leader, command: divide, duration: 2s, after: sync, milestone: true}
  explore: {who: each-rover, command: explore, duration: 1m, after: divide}
