trees: tree.csv
grid: {norm: [linf, bottleneck, l1, hamming], N: [4, all], K: [10, 50%], D: [460, 100%]}
uncertainty: {samples: 1, w: {lognormal: 0.1}}
outputs: [results, frontier, edges, plans]
