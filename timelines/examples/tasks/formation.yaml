# Three rovers cross unknown ground in formation, each in its own timed corridor.
#
#   cuff demo formation
#
# When a rock forces one rover out of its corridor, the team is no longer coordinated:
# all stop, the maps go to the leader, and it plans again. The figures are invented.
format: 1
name: Formation
agents: {base: base, rover1: rover, rover2: rover, rover3: rover}
cycle: {period: 30m, awake: 25m}
limits: {min_charge: 20, max_temperature: 65}

# Rates are for each minute, in per cent and degrees Celsius. A list gives them
# by the height of the sun: [degrees, rate].
background:
  charge: [[0, -0.1], [20, 0.2], [90, 1.0]]
  temperature: [[20, -5], [90, -3]]
asleep:
  charge: [[0, 0], [20, 0.6], [90, 1.4]]
  temperature: [[20, -6], [90, -4]]

world: {width: 30, height: 14, obstacles: 0.06, sun: 85, goal: [27, 7], deviation: 2}

tasks:
  sync: {who: each-rover, command: sync, duration: 3s}
  plan: {who: leader, command: plan-formation, duration: 2s, after: sync, milestone: true}
  formation:
    duration: 4m
    least: 30s
    after: plan
    milestone: true
    impacts: {team: {formation: coordinated}}
    subtasks:
      drive:
        who: each-rover
        command: drive-formation
        cleanup: stop
        pre: {charge: {min: 25}, temperature: {max: 60}}
        maintain: {charge: {min: 22}, temperature: {max: 63}, team: {formation: coordinated}}
        impacts:
          charge: -3
          temperature: [[20, 6], [90, 8.5]]
  stop: {who: each-rover, command: stop, duration: 2s, before_end: 20s}
  sleep: {who: every-agent, command: sleep, duration: 2s, before_end: 10s}
