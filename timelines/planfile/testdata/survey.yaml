format: 1
name: Ridge survey
agents:
  scout: {kind: rover}
  ev1: {kind: human, reaction: 2s}
  crane: {kind: arm}
links:
  - {between: [ev1, scout], delay: [5s, 15s]}
  - {from: crane, to: ev1, delay: [0, inf]}
activities:
  - name: inspect
    title: Inspect the café hatch
    agent: ev1
    duration: [1m, 1m30s]
    contingent: true
    steps:
      - Open the cover
      - caution: Sharp edge
      - warning: "Live wire: keep clear"
  - {name: core, agent: scout, duration: [22, 26.5], contingent: true, delay: 1, after: inspect, drive: [[1, 2], [-3.5, 4]], drill: 0.2}
  - {name: park, agent: scout, duration: 10, start: "core:end"}
  - {name: lift, agent: crane, duration: [5, 9], contingent: true, observable: false, after: [core, park], move: [[0, 45, 90]]}
events:
  - flag
  - loose
  - {name: gate, agent: crane, hidden: true, aliases: [door]}
constraints:
  - {from: start, to: flag, min: 1}
  - {from: flag, to: "+INSPECT::START+", min: -inf, max: "00:02:00"}
  - {from: door, to: flag}
  - {from: start, to: "lift:end", max: 8m, contract: true}
