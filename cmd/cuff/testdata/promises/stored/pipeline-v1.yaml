format: 1
name: Every key
nodes:
  - {name: camera, compute: 5ms, min_rate: 2Hz, max_rate: 50Hz, command: [camera-node, --fast]}
  - {name: detect, compute: [60ms, 35ms], inputs: [camera]}
  - {name: steer, compute: 1ms}
  - {name: map, compute: 40ms, parallel: 2, weight: 0.5}
  - {name: log, compute: 2ms, batch: true}
subchains:
  - {name: track, nodes: [camera, detect, steer], order: 1, priority: 1}
  - {name: mapping, nodes: [map], order: 2, priority: 2}
  - {name: logging, nodes: [log]}
chains:
  - {name: react, subchains: [track], weight: 2, max_response: 2s}
  - {name: remember, subchains: [track, mapping, logging]}
