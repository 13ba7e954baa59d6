# Three rovers and a base station map unknown ground under a high sun.
#
#   cuff demo survey
#
# In each round the maps go to the leader, who divides what is still unknown, and
# each rover explores its share. Heat cuts the drives short. The figures are invented.
format: 1
name: Survey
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

world: {width: 22, height: 14, obstacles: 0.08, sun: 75}

tasks:
  sync: {who: each-rover, command: sync, duration: 3s}
  divide: {who: leader, command: divide, duration: 2s, after: sync, milestone: true}
  explore:
    who: each-rover
    command: explore
    cleanup: stop
    duration: 3m
    least: 30s
    after: divide
    milestone: true
    pre: {charge: {min: 25}, temperature: {max: 60}}
    maintain: {charge: {min: 22}, temperature: {max: 63}}
    impacts:
      charge: -2.5
      temperature: [[20, 5], [90, 7.5]]
  stop: {who: each-rover, command: stop, duration: 2s, before_end: 20s}
  sleep: {who: every-agent, command: sleep, duration: 2s, before_end: 10s}
