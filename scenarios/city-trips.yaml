# Trips from each of central Helsinki's 74 places to each other: what does each road cost if it is
# closed, what do some events cost, and which roads are the worst together?
# The trips are assumed, and the events and their probabilities are made up.
# Map data © OpenStreetMap contributors, ODbL 1.0. See README.md in this folder.
networks:
  helsinki:
    path: helsinki-roads.csv
    nodes: helsinki-places.csv
    trips: all
    closures: true
    cutoff: 900
    events: helsinki-events.csv
upgrade: roads
grid: {N: [1, 2, 3], protect: [0, 1]}
measured_in: {w: seconds}
outputs: [results, plans, criticality, events]
