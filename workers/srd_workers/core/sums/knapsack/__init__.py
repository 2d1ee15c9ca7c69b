"""Total budgets where they are NP-hard: a knapsack that holds at most N items.

`relaxation` bounds a scenario and settles most edges, `highs` solves the core that is left, and
`search` alternates the two until the best plan is proved or time runs out.
"""
