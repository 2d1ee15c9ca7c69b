# Run this with: srd-batch run study.yaml
name: example

# One row per edge: parent, child, weight w, upper bound u and cost c. tree.csv is rebuilt from the
# numbers in Example 1 of the paper by Li, Guan, Zhang, Yin and Pardalos.
trees: tree.csv

grid:
  norm: [linf, bottleneck]            # or l1 and hamming, where the budget is a total
  N: [1, 2, 4, 8, all]                # at most so many edges
  K: {from: 0%, to: 100%, step: 5%}   # budgets: how high can the SRD get?
  D: [460, 25%, 50%, 75%, 100%]       # targets: what is the least budget?

# What if the data is off? A shared factor is one error in all the edges at once.
# uncertainty: {samples: 200, w: {lognormal: 0.1, shared: all}, c: {uniform: [0.8, 1.2], shared: all}}

outputs: [results, frontier, edges, plans]
