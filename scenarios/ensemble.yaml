# 1,000 samples of a 50,000-edge tree: do the answers hold if the data is off by some 20%?
trees:
  synthetic: {generate: {shape: random, edges: 50000, seed: 1}}
grid:
  norm: [linf, bottleneck]
  N: [10, 100, 1000, all]
  K: {from: 0%, to: 100%, step: 2%}
  D: {from: 0%, to: 100%, step: 2%}
uncertainty:
  samples: 1000
  seed: 1
  w: {lognormal: 0.2}
  room: {uniform: [0.8, 1.2]}
  c: {triangular: [0.8, 1, 1.4]}
