"""The search for a measure that has no routes, by Lagrangian relaxation.

A budget is what makes these problems hard. So drop it, and *charge* each item λ times its price
instead. The plan with the most gain less charges is easy to find: for a flow it is one minimum cut.
No plan within a budget K gains more than that plus λK, and the best λ gives a low ceiling.

Take a budget of 3, and three pipes from s to t with capacities 9, 6 and 4 and prices 3, 2 and 2:

1. At λ = 3 no pipe gains more than its charge, so the ceiling is 0 + 3 × 3 = 9.
2. At λ = 2 the first two gain 3 and 2 more than theirs, and the ceiling is 5 + 2 × 3 = 11.
3. Cutting the first pipe gains 9, which meets the lowest ceiling. That is the proof.

>>> from srd_batch import solve
>>> pipes = {"from": [*"sss"], "to": [*"ttt"], "capacity": [9, 6, 4], "c": [3, 2, 2]}
>>> solve(pipes, "hamming", K=3, measure="flow", root="s", destinations="t").gain
9.0

Where a gap is left, the plans are split into those with some item and those without it. A limit N
is dropped in the same way, for a charge of μ on each item.

In the order of reading:

    method, solver    the way in
    goal              a goal on the whole case, and what a measure's search is given
    relaxation        what a measure has to offer
    multipliers       the λ and μ that give the lowest ceiling
    branching         the loop
"""
