"""Total budgets where they are NP-hard: a knapsack that holds at most N items.

Take a budget of 8, and charge each item λ = 1.75 per unit of price. That is the rate of b, the
first item that does not fit when the best rates are taken first.

    item  gain  price  profit = gain − λ·price
    a     10    5       1.25
    b      7    4       0
    c      6    4      −1
    d      1    3      −4.25

No plan gains more than λ·8 + 1.25 = 15.25, and a plan falls short of that by the |profit| of each
item on which it goes against the sign. The search starts from {a} and flips the most doubtful items
first: b, c and a. That finds {b, c}, which gains 13. Flipping d would lose more than the gap of
2.25, so d is never tried, and 13 is proved.

>>> from srd_batch import Tree, solve
>>> star = Tree.from_arrays([*"rrrr"], [*"abcd"], w=0, u=[10, 7, 6, 1], c=[5, 4, 4, 3])
>>> solve(star, "hamming", K=8, N=3).plan["edge"].to_pylist()
['b', 'c']

`relaxation` finds λ, `flips` lists the plans, and `search` goes on until one is proved or time runs
out. With whole costs and no limit N, `table` is a dynamic programme for all budgets at once.
"""
