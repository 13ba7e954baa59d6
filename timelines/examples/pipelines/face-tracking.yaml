# A camera that turns to follow a face: one chain of three nodes.
# The graph and all three times are from the Catan paper (sections 3.1 and 7.1).
format: 1
name: face-tracking
nodes:
  - {name: camera, compute: 25ms}
  - {name: detect, compute: 60ms}
  - {name: steer, compute: 1ms}
subchains:
  - {name: track, nodes: [camera, detect, steer]}
chains:
  - {name: react, subchains: [track], weight: 1}
