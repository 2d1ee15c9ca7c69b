"""Protection: first the defender makes P items unraisable, and then the best plan is taken.

What a defence leaves of a plan is still a plan, so a better defence has to spoil every plan that is
known. Take P = 1, a budget of 8, and edges a, b and c that gain 10, 7 and 6 and cost 5, 4 and 4:

1. Undefended, the best plan is {b, c}, which gains 13. So only b and c are worth protecting, though
   a gains most.
2. With b protected, the best plan is {a}, which gains 10.
3. Protecting c would leave {a} standing, so that defence is no better, and is never solved for.

>>> from srd_batch import Tree, solve
>>> star = Tree.from_arrays([*"rrr"], [*"abc"], w=0, u=[10, 7, 6], c=[5, 4, 4])
>>> found = solve(star, "hamming", K=8, protect=1)
>>> found.defence["edge"].to_pylist(), found.gain
(['b'], 10.0)

`search` does that around any other method, on what `attacks` knows of the plans so far. `ranks` has
the exact frontier where the best defence is simply the P largest gains. `method` chooses.

This search keeps no `Proof`. It chooses defences, not plans, and a set of those has no ceiling: its
bound comes from plans that no defence can spoil.
"""
