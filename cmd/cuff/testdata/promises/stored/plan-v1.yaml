format: 1
name: Every key
agents:
  ev1: {kind: human, reaction: 2s}
  scout: {kind: rover}
  crane: {kind: arm}
  mast: {kind: robot}
links:
  - {between: [ev1, scout], delay: [5s, 15s]}
  - {from: ev1, to: crane, delay: [250ms, 1]}
  - {between: [ev1, mast], delay: [0, inf]}
activities:
  - name: mark
    title: Mark the site
    agent: ev1
    duration: [30s, 1m]
    contingent: true
    delay: [0, 1]
    start: start
    steps:
      - Plant the flag
      - caution: Stand clear of the wheels
      - warning: The bit is hot
  - {name: core, agent: scout, duration: [40, 70], contingent: true, after: mark, drive: [[4, 2]], drill: 0.1}
  - {name: lift, agent: crane, duration: [10, 20], contingent: true, after: [mark], move: [[10, 20, 30]]}
  - {name: stare, agent: mast, duration: [1, 2], contingent: true, observable: false}
  - {name: rest, agent: ev1, duration: [5, 5 min], after: mark, end: rested, contract: true}
events:
  - {name: rested, agent: ev1, aliases: [ready]}
  - {name: joint, agent: ev1, hidden: true}
  - {name: beep, agent: ev1}
  - {name: flash, agent: mast}
constraints:
  - {from: start, to: "core:end", max: "00:05:00"}
  - {from: ready, to: joint, min: 0, max: inf, role: order}
  - {from: joint, to: beep, min: 1, max: 7, contingent: true, delay: [1, 2]}
  - {from: start, to: flash, min: 1, max: 2, contingent: true, observable: false}
  - {from: start, to: rested, min: -inf, max: 1h30m, contract: true, role: duration}
