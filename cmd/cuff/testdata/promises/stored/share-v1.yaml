# Written by cuff split. Change the team's plan and split it again, which replaces this file.
format: 1
name: Every key
self: scout

agents:
  ev1: {kind: human, reaction: 2s}
  scout: {kind: rover}
  crane: {kind: arm}
  mast: {kind: robot}

links:
  - {between: [ev1, scout], delay: [5s, 15s]}
  - {from: ev1, to: crane, delay: [0.25s, 1s]}
  - {between: [ev1, mast], delay: [0s, inf]}

activities:
  - {name: core, agent: scout, duration: [40s, 1m10s], contingent: true, drive: [[4, 2]], drill: 0.1}

events:
  - {name: start, agent: ev1, aliases: ["mark:start"]}
  - {name: "mark:end", agent: ev1}

constraints:
  - {from: "mark:end", to: "core:start", role: order}
  - {from: start, to: "core:end", max: 5m}
  # Contract: ev1 promises scout "mark:end" from 30s to 1m after start.
  # The news comes over the radio from ev1, which takes [5s, 15s].
  - {from: start, to: "mark:end", min: 30s, max: 1m, contingent: true, delay: [5s, 16s], contract: true}
