name: Errand
agents: {scout: {kind: robot}}
activities:
  - {name: fetch, duration: [0, 1h], contingent: true}
