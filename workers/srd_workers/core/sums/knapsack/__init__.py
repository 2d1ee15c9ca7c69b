"""Total budgets where they are NP-hard: a knapsack that holds at most N items.

With whole costs and no limit, `table` is a dynamic programme for all budgets at once. Otherwise
`relaxation` bounds a scenario, `flips` lists the plans that are near its answer, and `search` goes
on until the best of them is proved or time runs out.
"""
