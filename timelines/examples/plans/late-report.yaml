# A plan that fails: the report is too vague for the window that follows it.
name: Late report

activities:
  - {name: cure, duration: [10m, 25m], contingent: true, delay: [30s, 4m]}
  - {name: clamp, duration: [1m, 2m]}

constraints:
  - {from: "cure:end", to: "clamp:start", min: 1m, max: 3m}
  - {from: start, to: "clamp:end", max: 40m}
