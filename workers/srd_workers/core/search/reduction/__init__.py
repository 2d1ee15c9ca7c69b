"""The smaller network that the general search works on. Every norm and N shares it.

An arc is dropped if no plan could bring it onto a shortest route. Each chain of those that are left
becomes one arc, which remembers what each of its items adds. With the one destination c:

    r ── a ── b ── c      ra, ab and bc each have w = 1 and u = 2, and become one arc of length 3
    ╰──────────────╯      rc has w = 7, and is dropped, since no plan makes the other way so long

    pruning, chains   those two steps
    copies            how trips become a network with roots
    reduced, goal     the result, with its routes under a plan; a goal on it
    shares            what each item of a plan adds
"""
