"""The maximum flow from the roots to the destinations. A plan lowers capacities.

The flow equals the capacity of the narrowest cut, so the best plan spends all it has on one cut.
That need not be today's. From s, one pipe of 5 leads to a, and two of 4 lead on to t:

    s ──5── a ══4,4══ t       the first costs 9 to cut, and each of the others 1

Today's cut is the first pipe. A budget of 1 leaves a flow of 4, and a budget of 2 leaves none.

>>> from srd_batch import frontier
>>> pipes = {"from": [*"saa"], "to": [*"att"], "capacity": [5, 4, 4], "c": [9, 1, 1]}
>>> curve = frontier(pipes, "hamming", measure="flow", root="s", destinations="t")
>>> curve.breakpoints.to_pydict()
{'K': [0.0, 1.0, 2.0], 'flow': [5.0, 4.0, 0.0]}

A link that is charged q for being cut counts in a cut for its capacity or for q, whichever is less.
So the Lagrangian relaxation is one minimum cut, as Royset and Wood (2007) use it.

    measure       the value before and after a plan
    network       arcs, their narrowest cut, and the smaller network that near-narrowest cuts need
    dinic         the kernel
    relaxation    the cut with charges
    splitting     how a unit's charge is split among its arcs
"""
