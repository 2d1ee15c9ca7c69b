networks:
  pipes: {path: pipes.csv, root: s, destinations: [t]}
measure: flow
grid:
  - {norm: hamming, K: [1, 2], D: {from: 0, to: 12, step: 1}}
  - {norm: bottleneck, D: [0, 12]}
