# Central Helsinki: how much slower can the quickest routes from one junction be made?
# Map data © OpenStreetMap contributors, ODbL 1.0. See README.md in this folder.
name: helsinki
trees:
  centre: helsinki.csv
grid:
  norm: [linf, bottleneck]
  N: [1, 3, 10, 25, 100, all]
  K: {from: 0%, to: 100%, step: 1%}
  D: {from: 0%, to: 100%, step: 1%}
uncertainty:
  samples: 50
  seed: 1
  w: {lognormal: 0.1}
  room: {uniform: [0.8, 1.2]}
  c: {lognormal: 0.2}
outputs: [results, frontier, edges]
