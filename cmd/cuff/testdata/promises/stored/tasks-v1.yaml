format: 1
name: Every key
agents: {base: base, rover1: rover, rover2: rover}
links: [[base, rover1], [rover1, rover2]]
cycle: {period: 6m, awake: 5m}
limits: {min_charge: 20, max_temperature: 65}
background: {charge: 0.8, temperature: [[20, -5], [90, -3]]}
asleep: {charge: 1, temperature: -4}
world: {width: 12, height: 8, obstacles: 0, sun: 85, sun_rate: 1, goal: [8, 4], deviation: 2}
tasks:
  sync: {who: each-rover, command: sync, duration: 3s, priority: 1, pre: {charge: {min: 21, max: 100}}}
  plan: {who: leader, command: plan-formation, duration: 2s, after: sync, milestone: true}
  formation:
    duration: 2m
    least: 30s
    after: [plan]
    milestone: true
    impacts: {team: {formation: coordinated}}
    subtasks:
      drive:
        who: each-rover
        command: drive-formation
        cleanup: stop
        pre: {charge: {min: 25}, temperature: {max: 60}}
        maintain: {charge: {min: 22}, temperature: {max: 63}, team: {formation: coordinated}}
        impacts: {charge: -3, temperature: [[20, 6], [90, 8.5]]}
  halt: {who: rover1, command: stop, duration: 2s, before_end: 20s}
  sleep: {who: every-agent, command: sleep, duration: 2s, before_end: 10s}
