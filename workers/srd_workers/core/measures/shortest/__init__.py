"""The shortest distance: the `measure`, and its recurrences on a tree, from the leaves up.

For each node, list the best distance of the nearest leaf below it with 0, 1, 2, … raises. Take ra
with a room of 2, and below it the leaves b and c, at the distances 2 and 3, with a room of 5 each:

    b                 [2, 7]
    c                 [3, 8]
    a: both together  [2, 3, 7]      the sorted union, up to the lower end: one raise lifts only b
    r: with ra        [2, 4, 7, 9]   for each count, the better of not raising ra and raising it

>>> from srd_batch import Tree, frontier
>>> tree = Tree.from_arrays([*"raa"], [*"abc"], w=[1, 1, 2], u=[3, 6, 7], c=1)
>>> frontier(tree, "hamming", measure="shortest").breakpoints["shortest"].to_pylist()
[2.0, 4.0, 7.0, 9.0]

That is `counts`, and takes O(nN). `slopes` does the same for the cost of each level under l₁.
`tree` first cuts the tree down to the routes to its nearest destinations, and `solver` chooses.
"""
