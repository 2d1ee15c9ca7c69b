trees:
  detours: &streets {path: links.csv, nodes: nodes.csv, root: n0, undirected: true, routes: divert}
  fixed: {<<: *streets, routes: fixed}
grid: {norm: [linf, l1], N: [1, all], K: 7, D: 400001}
outputs: [results, plans]
