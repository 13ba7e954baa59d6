name: Pair
agents: {arm: {kind: arm}, rover: {kind: rover}}
links: [{between: [arm, rover], delay: [0, 2]}]
activities:
  - {name: reach, agent: arm, duration: [5, 8], contingent: true}
  - {name: drill, agent: rover, duration: [30, 40], contingent: true, after: [reach]}
  - {name: stow, agent: arm, duration: [5, 1h], after: [drill]}
