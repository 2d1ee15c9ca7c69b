"""The weight of the minimum spanning tree, or forest. A plan raises weights.

A link that is raised stays in the tree, or gives way to the next best link across the same gap. In
a triangle with weights 1, 2 and 5, the tree weighs 3. Closing the lightest link brings in the
heaviest, and adds 4. Closing a second leaves a node alone, and a link is rebuilt at the cutoff.

>>> from srd_batch import frontier
>>> triangle = {"from": [*"abc"], "to": [*"bca"], "w": [1, 2, 5]}
>>> curve = frontier(triangle, measure="spanning", closures=True, cutoff=20)
>>> curve.breakpoints.to_pydict()
{'K': [0.0, 1.0, 2.0, 3.0], 'spanning': [3.0, 7.0, 25.0, 40.0]}

Where links are raised by degrees, the Lagrangian relaxation has no gap, and answers alone. Where
they are raised whole, plans are enumerated, unless the relaxation leaves a far smaller gap.

    measure        the value after a plan, worked out from the forest of `today`
    kruskal        the tree, and the weight at which two nodes are joined
    replacing      the link that would take each one's place
    relaxation     the best plan when raising is charged for, which `pebbles` finds
    search         which of the two searches is used, and the plans that they start from
    enumeration    the search of Weninger and Fukasawa (2024), with `ceilings` to prune it
"""
