# 2 norms × 100 N × (50,000 K + 50,000 D) = 20,000,000 scenarios on 50,000 edges.
trees:
  synthetic: {generate: {shape: random, edges: 50000, seed: 1}}
grid:
  norm: [linf, bottleneck]
  N: {from: 50, to: 5000, step: 50}
  K: {from: 0%, to: 100%, count: 50000}
  D: {from: 0%, to: 100%, count: 50000}
