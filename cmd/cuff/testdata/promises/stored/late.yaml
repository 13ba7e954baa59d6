activities:
  - {name: drive, duration: [10, 30], contingent: true, delay: [0, 10]}
  - {name: image, duration: 5}
constraints:
  - {from: "drive:end", to: "image:start", max: 2}
