# How many cars an hour can cross central Helsinki from south to north, and which roads limit that?
# The capacities are made up: 300 cars an hour for each unit of c, which is lanes × road class.
# Map data © OpenStreetMap contributors, ODbL 1.0. See README.md in this folder.
networks:
  streets:
    path: helsinki-roads.csv
    nodes: helsinki-places.csv
    columns: {w: none, demand: none}
    fill: {w: 300*c}
    root: [25291565, 25291567, 243970410, 1376344729]
    destinations: [175882281, 25413717, 1375815869]
    closures: true
    events: {parade: {street: Mannerheimintie}, works: {street: Unioninkatu}}
measure: flow
upgrade: roads
grid:
  - {N: [1, 2, 3], K: {from: 0, to: 200, step: 2}}
  - {N: [1, 2, 3], protect: [0, 1, 2, 3]}
measured_in: {w: cars an hour}
uncertainty: {samples: 6, seed: 1, w: {lognormal: 0.1}}
outputs: [results, frontier, plans, criticality, events]
