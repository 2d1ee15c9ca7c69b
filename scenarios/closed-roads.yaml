# From Erottaja fire station to central Helsinki's 74 places: which roads matter most if they are
# closed, and which if they are slowed to walking pace?
# Map data © OpenStreetMap contributors, ODbL 1.0. See README.md in this folder.
networks:
  closed: &streets
    path: helsinki-roads.csv
    nodes: helsinki-places.csv
    root: 915595794
    closures: true
    cutoff: 600
    raisable: {street: {not: Korkeavuorenkatu}}  # closing its own street would shut the station in
  slowed: {<<: *streets, closures: false, routes: divert}
upgrade: roads
grid:
  - N: [1, 2, 3]
  - {N: [1, 2, 3], K: {from: 0, to: 200, step: 1}}
  - {N: [1, 2, 3], protect: [1, 2, 3]}
measured_in: {w: seconds, demand: places}
uncertainty: {samples: 6, seed: 1, w: {lognormal: 0.1, shared: all}}
outputs: [results, frontier, plans, criticality]
