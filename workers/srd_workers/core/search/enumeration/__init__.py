"""The search for closures: try the links in use, one after another, and repair the routes.

A linear programme can close a hundredth of each of many links, and so delay traffic as much as a
real closure does. Its bounds are then useless, and enumeration does better. Take N = 2, a demand of
1 at a and at b, weights of 1, and a cutoff of 10:

    r ══ a ── b      two links from r to a, and one from a to b

1. A plan must close a link that is in use: the first from r to a, or ab.
2. No plan adds more than its links' *ceilings*: 9 + 8 for the first, which may cut off both
   destinations, and 8 for ab. So ra is tried first.
3. Closing it adds nothing, but brings its twin into use. Closing that too adds 17.
4. Every plan with ra has now been seen, so ra is barred. Then ab, at 8, cannot beat 17.

>>> from srd_batch import solve
>>> links = {"from": [*"rra"], "to": [*"aab"], "w": 1}
>>> solve(links | {"u": "inf", "c": 1}, K="100%", N=2, root="r", routes="divert", cutoff=10).gain
17.0

In the order of reading:

    choice             when this search is used, and when the branch and cut
    search             what is tried, in which order
    seeds, small_cuts  good plans to start from
    enumerator         the kernel's state, from Python
    branches           the kernel's loop
    spares, ceilings   its bounds
"""
