networks:
  bridges:
    {path: bridges.csv, trips: bridges-od.csv, undirected: true, closures: true, cutoff: 60, columns: {w: minutes}}
  ring: {path: ring.csv, trips: all, undirected: true, closures: true, cutoff: 60}
upgrade: roads
grid: {N: [1, 2]}
outputs: [results, plans, criticality]
