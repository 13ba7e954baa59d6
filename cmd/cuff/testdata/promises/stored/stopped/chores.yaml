name: Chores
agents: {rover: {kind: rover}}
activities:
  - {name: warm, duration: [5, 1h]}
  - {name: drill, duration: [20, 30], contingent: true, delay: [0, 1], after: [warm]}
  - {name: stow, duration: [5, 1h], after: [drill]}
