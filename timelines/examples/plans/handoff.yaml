# An astronaut, a rover and an arm share one uplink and hand over a sample.
#
# Four activities claim the uplink, and cuff works out their turns: see
# `cuff check`.
#
# Every link may be dead, so each agent has a time at which it goes ahead
# unheard. While the radio works, they go as soon as the news arrives.
name: Sample handoff

agents:
  ev1: {kind: human, reaction: 4s}
  rover: {kind: rover}
  arm: {kind: arm}

links:                                  # the rover relays between the other two
  - {between: [ev1, rover], delay: [1s, inf]}
  - {between: [rover, arm], delay: [0.5s, inf]}

activities:
  - name: prepare
    title: Prepare a bag
    agent: ev1
    duration: [4s, 16s]
    contingent: true
    steps:
      - Take a bag from the left pocket
      - Read its number aloud
  - name: flag
    title: Flag the hole
    agent: ev1
    duration: [4s, 20s]
    contingent: true
    after: [prepare, drill]
    steps:
      - caution: Keep two metres from the wheels.
      - Plant the flag north of the hole
  - name: photos
    title: Send photos
    agent: ev1
    duration: [4s, 20s]
    contingent: true
    after: flag
    claims: [uplink]
    steps:
      - Point the antenna at the lander
      - Send all six frames
      - Release the uplink
  - name: bag
    title: Bag the core
    agent: ev1
    duration: [4s, 20s]
    contingent: true
    after: [photos, offer]
    steps:
      - warning: The bit end of the core is hot.
      - Take the core from the gripper
      - Seal the bag
  - name: call
    title: Call it in
    agent: ev1
    duration: [4s, 20s]
    contingent: true
    after: bag
    claims: [uplink]
    steps:
      - Read the bag's number to the ground
      - Release the uplink

  - {name: drive, agent: rover, duration: [11s, 17s], contingent: true, drive: [[6, 0]]}
  - {name: drill, agent: rover, duration: [10s, 16s], contingent: true, after: drive, drill: 0.1}
  - {name: log, title: send log, agent: rover, duration: [8s, 14s], contingent: true, after: drill, claims: [uplink]}
  - {name: deliver, agent: rover, duration: [15s, 22s], contingent: true, after: log, drive: [[0, 0]]}

  - {name: unstow, agent: arm, duration: [8s, 13s], contingent: true, move: [[120, 45, -60]]}
  - {name: pick, agent: arm, duration: [10s, 16s], contingent: true, after: [unstow, deliver], move: [[60, 75, -90], [120, 45, -60]]}
  - {name: offer, agent: arm, duration: [8s, 13s], contingent: true, after: pick, move: [[0, 30, 0]]}
  - {name: scan, title: send scan, agent: arm, duration: [8s, 14s], contingent: true, after: offer, claims: [uplink]}
  - {name: stow, agent: arm, duration: [3s, 7s], contingent: true, after: [scan, bag], move: [[0, 0, 0]]}

constraints:                            # the relay satellite sets
  - {from: start, to: "call:end", max: 3m}
  - {from: start, to: "stow:end", max: 3m}
