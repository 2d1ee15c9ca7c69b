"""The searches, for whatever is NP-hard. All of them work in the same way.

A scenario becomes a *goal*: one budget or target. A search offers plans to the *incumbent*, which
keeps the best, and gives the *proof* a ceiling for each set of the other plans. The answer is
`optimal` once no ceiling is above the incumbent. Take a budget of 3, and items that cost 2 and 3:

>>> import numpy as np
>>> from srd_workers.core.search import goal, incumbent, proof
>>> asked = goal.Goal(room=np.ones(2), price=np.array([2, 3]), max_items=2, baseline=0, budget=3)
>>> account = proof.Proof(best := incumbent.Incumbent(asked))
>>> without_first, with_first = account.split(account.ROOT)
>>> best.offer(asked, item=np.array([0]), share=np.ones(1), gain=5.0)
>>> account.lower(with_first, 5.0)  # the budget leaves nothing for the second
>>> account.lower(without_first, 7.0)
>>> best.score, account.bound
(5.0, 7.0)
>>> best.offer(asked, item=np.array([1]), share=np.ones(1), gain=7.0)
>>> account.is_complete
True

In the order of reading:

    goal, incumbent, proof   what every search works with
    solver, caps             from a scenario to goals, and from their plans to an answer
    steps                    one search for all the budgets on a step of the curve
    general/                 for measures with routes. It makes a `reduction/`, takes guesses from
                             `local/`, and proves by `enumeration/` or by `cuts/`
    lagrangian/              for measures without routes
"""
