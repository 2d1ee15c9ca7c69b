"""Branch and cut, on a linear programme that learns its rows as they are needed.

It bounds a set of plans by supposing that traffic knows only some of the detours, and learns more
until the best plan that it has scored meets that bound. Take N = 1 and a demand of 1 at a, b and c:

    c ── r ── a      rc  w = 1, u = 6      ab  w = u = 1
          ╲   │      ra  w = 1, u = 7      rb  w = u = 3
           ╰─ b

1. With no detour known, ra carries a and b, and promises 2 × 6 = 12. The link rc promises 5.
2. Dijkstra scores the plan {ra} at only 4, since b turns off by rb, and a follows it.
3. Each of the two detours becomes a row of a linear programme. That may still raise several links
   by a part each, so the plans are split into those with ra and those without.
4. With ra the ceiling is 4, and without it 5, which the plan {rc} reaches. That is the proof.

>>> from srd_batch import solve
>>> links = {"from": [*"rrar"], "to": [*"cabb"], "w": [1, 1, 1, 3], "u": [6, 7, 1, 3], "c": 1}
>>> found = solve(links, "bottleneck", K=1, N=1, routes="divert", root="r", undirected=True)
>>> found.gain, found.plan["edge"].to_pylist()
(5.0, ['r→c'])

In the order of reading:

    certificates, nodes   the evidence on which a node is ruled out, and which plans it holds
    search                which programme a node is given
    branch_and_cut        the loop, with `bounding` and `branching`
    cycles, plain         the two kinds of `programme`, and in `rounding` the cuts
    working_set, highs    the part of a programme that HiGHS holds, and HiGHS itself
"""
