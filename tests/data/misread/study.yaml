trees:
  streets: {path: tjunction.csv, routes: divert, undirected: true, root: 0 0, destinations: 100 100, columns: {w: length}, fill: {u: 3*w, c: 1}}
  town: {path: lost-links.csv, routes: divert, root: A, nodes: lost-nodes.csv, fill: {u: 3*w, c: 1}}
grid: {norm: linf, K: 100%}
