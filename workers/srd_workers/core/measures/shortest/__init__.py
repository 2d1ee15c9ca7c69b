"""The shortest distance on a tree, by recurrences from the leaves up.

`tree` cuts a tree down to the chains that lead to its nearest destinations. `counts` finds the best
level for each number of raises, `slopes` the cost of each level under l₁, and `solver` asks them.
"""
