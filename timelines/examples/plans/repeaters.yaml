# Three rovers install two repeaters each, and take turns on one uplink.
#
# A rover drives to a site, drills a footing, and waits for the ground to confirm
# the repeater. Only one may be installing or confirming at a time, so the turn
# goes round: rover0, rover1, rover2, and again. Driving needs no turn.
name: Repeaters

agents:
  rover0: {kind: rover}
  rover1: {kind: rover}
  rover2: {kind: rover}

links:
  - {between: [rover0, rover1], delay: [0, 3s]}
  - {between: [rover1, rover2], delay: [0, 3s]}
  - {between: [rover2, rover0], delay: [0, 3s]}

activities:
  - {name: drive0a, agent: rover0, duration: [11s, 17s], contingent: true, drive: [[6, 0]]}
  - {name: install0a, agent: rover0, duration: [10s, 15s], contingent: true, after: drive0a, drill: 0.1}
  - {name: confirm0a, agent: rover0, duration: [2s, 8s], contingent: true, after: install0a}

  - {name: drive1a, agent: rover1, duration: [14s, 19s], contingent: true, drive: [[0, 6]]}
  - {name: install1a, agent: rover1, duration: [10s, 15s], contingent: true, after: [drive1a, confirm0a], drill: 0.1}
  - {name: confirm1a, agent: rover1, duration: [2s, 8s], contingent: true, after: install1a}

  - {name: drive2a, agent: rover2, duration: [14s, 19s], contingent: true, drive: [[0, -6]]}
  - {name: install2a, agent: rover2, duration: [10s, 15s], contingent: true, after: [drive2a, confirm1a], drill: 0.1}
  - {name: confirm2a, agent: rover2, duration: [2s, 8s], contingent: true, after: install2a}

  - {name: drive0b, agent: rover0, duration: [11s, 17s], contingent: true, after: confirm0a, drive: [[12, 0]]}
  - {name: install0b, agent: rover0, duration: [10s, 15s], contingent: true, after: [drive0b, confirm2a], drill: 0.1}
  - {name: confirm0b, agent: rover0, duration: [2s, 8s], contingent: true, after: install0b}

  - {name: drive1b, agent: rover1, duration: [11s, 17s], contingent: true, after: confirm1a, drive: [[0, 12]]}
  - {name: install1b, agent: rover1, duration: [10s, 15s], contingent: true, after: [drive1b, confirm0b], drill: 0.1}
  - {name: confirm1b, agent: rover1, duration: [2s, 8s], contingent: true, after: install1b}

  - {name: drive2b, agent: rover2, duration: [11s, 17s], contingent: true, after: confirm2a, drive: [[0, -12]]}
  - {name: install2b, agent: rover2, duration: [10s, 15s], contingent: true, after: [drive2b, confirm1b], drill: 0.1}
  - {name: confirm2b, agent: rover2, duration: [2s, 8s], contingent: true, after: install2b}

constraints:                            # the relay satellite sets
  - {from: start, to: "confirm2b:end", max: 3m}
