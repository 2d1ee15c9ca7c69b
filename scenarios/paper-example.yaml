# Example 1 of the paper: D = 460 with N = 4 costs 33.5776 under linf, and 5 under bottleneck.
trees: paper-example.csv
grid:
  norm: [linf, bottleneck, l1, hamming]
  N: [2, 4, 8, all]
  K: {from: 0%, to: 100%, step: 5%}
  D: [460, {from: 0%, to: 100%, step: 10%}]
outputs: [results, frontier, edges, plans]
