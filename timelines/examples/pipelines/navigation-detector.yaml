# The navigating robot, with an object detector on whatever time is left.
# From the Catan paper (sections 3.2 and 7.2): the graph, the subchains, the
# weights and the two greatest rates. The compute times are this example's own,
# though the route's lies within the 60 to 200 ms that the paper plots.
# Odometry costs next to nothing, and is left out.
# The detector's weight and the camera's 25 ms are the paper's; its 500 ms is not.
format: 1
name: navigation-detector
nodes:
  - {name: scan, compute: 0.2ms}
  - {name: local-map, compute: 1.8ms}
  - {name: local-plan, compute: 1ms, inputs: [local-map, nav-command]}
  - {name: localize, compute: 6ms, inputs: [scan], batch: true, weight: 0.5, max_rate: 50Hz}
  - {name: global-map, compute: 300ms}
  - {name: global-plan, compute: 120ms, max_rate: 1Hz}
  - {name: nav-command, compute: 1ms}
  - {name: camera, compute: 25ms}
  - {name: detect, compute: 500ms}
subchains:
  - {name: local, nodes: [scan, local-map, local-plan]}
  - {name: localize, nodes: [localize]}
  - {name: global-map, nodes: [global-map]}
  - {name: global-plan, nodes: [global-plan]}
  - {name: nav-command, nodes: [nav-command]}
  - {name: detector, nodes: [camera, detect]}
chains:
  - {name: avoid, subchains: [local], weight: 1}
  - {name: follow, subchains: [localize, nav-command, local], weight: 0.005}
  - {name: route, subchains: [localize, global-plan, nav-command, local], weight: 0.005}
  - {name: explore, subchains: [localize, global-map, global-plan, nav-command, local], weight: 0.005}
  - {name: spot, subchains: [detector], weight: 0.0005}
