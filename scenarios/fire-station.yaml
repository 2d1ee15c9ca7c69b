# From Erottaja fire station to central Helsinki's 74 places: which streets slow the response most?
# Map data © OpenStreetMap contributors, ODbL 1.0. See README.md in this folder.
networks:
  detours: &streets
    path: helsinki-roads.csv
    nodes: helsinki-places.csv
    root: 915595794
    routes: divert
  fixed routes: {<<: *streets, routes: fixed}
grid:
  - norm: linf
    N: [3, 10, 25]
    K: [2, 5, 10, 20, 40, 80, 160, 320, 100%]
    D: [8000, 9000, 10000, 12000]
  - {norm: linf, N: 10, K: 20, protect: [1, 2, 3]}
measured_in: {w: seconds, demand: places}
uncertainty:
  samples: 10
  seed: 1
  w: {lognormal: 0.1}
  room: {uniform: [0.8, 1.2]}
  c: {lognormal: 0.2}
outputs: [results, frontier, edges, plans]
