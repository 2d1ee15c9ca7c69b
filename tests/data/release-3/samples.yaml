networks:
  ring: {path: ring.csv, root: a, undirected: true, closures: true}
grid: {N: 1}
uncertainty: {samples: 3, seed: 1, w: {lognormal: 0.3}, demand: {uniform: [0.5, 2]}}
