"""Measures to which each item adds what it would add alone, as for the SRD on fixed routes.

An edge's *full gain* is its traffic × its room. In this tree, ra leads to the leaves b and c:

    edge  traffic  room  c   full gain   gain under `linf` at a budget K
    ra    2        2     1   4           min(4, 2·K)
    ab    1        1     1   1           min(1, K)
    ac    1        5     4   5           min(5, K / 4)

The best plan of N edges has the N largest gains. For N = 1 that is ra, until ac overtakes it at
K = 16. So the gain rises to 4, stays there, and rises to 5. That curve is the *frontier*. It takes
O(n log n) to build, and then answers every budget and every target by a binary search.

>>> from srd_batch import Tree, frontier
>>> tree = Tree.from_arrays([*"raa"], [*"abc"], w=1, u=[3, 2, 6], c=[1, 1, 4])
>>> frontier(tree, "linf", N=1).breakpoints.to_pydict()
{'K': [0.0, 2.0, 16.0, 20.0], 'srd': [4.0, 8.0, 8.0, 9.0]}

Each norm has a module. `entry_order` finds the N largest for every N at once, and `knapsack`
answers the total budgets that have no frontier. An "edge" here may also be a unit.
"""
