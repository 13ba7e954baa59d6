# A headset that must show a fresh frame 120 times a second.
# From the Catan paper (sections 3.3 and 7.3): the graph, the subchains, their
# order, the weights, the rates, and that only timewarp takes others' time. The
# compute times are this example's own. The inertial sensor and its integrator
# cost next to nothing and are left out, which makes the paper's four chains
# through vio two, each of twice the weight.
format: 1
name: vr
nodes:
  - {name: camera, compute: 1ms, max_rate: 20Hz}
  - {name: vio, compute: 17ms}
  - {name: render, compute: 3ms, max_rate: 120Hz}
  - {name: timewarp, compute: 1.5ms, min_rate: 120Hz, max_rate: 120Hz}
subchains:
  - {name: timewarp, nodes: [timewarp], order: 1, priority: 1}
  - {name: pose, nodes: [camera, vio], order: 2, priority: 2}
  - {name: render, nodes: [render], order: 3, priority: 2}
chains:
  - {name: rotation, subchains: [timewarp], weight: 1}
  - {name: translation, subchains: [render, timewarp], weight: 0.5}
  - {name: pose-rotation, subchains: [pose, timewarp], weight: 0.01}
  - {name: pose-translation, subchains: [pose, render, timewarp], weight: 0.01}
