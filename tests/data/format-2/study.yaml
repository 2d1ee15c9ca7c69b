trees:
  detours: &streets {path: links.csv, nodes: nodes.csv, root: r, routes: divert, crs: "EPSG:3067"}
  fixed: {<<: *streets, routes: fixed}
grid: {norm: bottleneck, N: 1, K: [1, 2], D: 12}
uncertainty: {samples: 1, w: {lognormal: 0.1}}
outputs: [results, frontier, edges, plans]
