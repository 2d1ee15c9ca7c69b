"""Hardening against events: the assets for a budget that leave the least expected yearly loss.

One link of a flooded stretch saves nothing until the rest is hardened too. Take a flood that comes
once in ten years, and closes the way r → a → b, of length 2, and the link r → c, of length 1. The
ways round are 9 and 3 long. Each link costs 1 to harden, and the budget is 2.

    hardened        loss in a year
    nothing         0.7 + 0.2
    r→c             0.7              the only link that saves anything alone
    r→c, r→a        0.7
    r→a, a→b        0.2

>>> from srd_batch import harden
>>> links = {"from": [*"rarrrd"], "to": [*"abbcdc"], "w": [1, 1, 9, 1, 1, 2]}
>>> flood = {"parent": [*"rar"], "child": [*"abc"], "probability": [0.1] * 3}
>>> found = harden(links, flood, B=2, root="r", destinations=[*"bc"], closures=True, cutoff=50)
>>> found.hardened["edge"].to_pylist(), round(found.loss, 9)
(['r→a', 'a→b'], 0.2)

`exposure` parts the loss into what simply adds up, which is a knapsack, and the `losses` of joint
events. Where traffic diverts those come from `rerouting`, on the small graphs of `crossings`. An
event with few assets becomes a list of `subsets`, and any other gets cuts. HiGHS chooses in the
`programme`, which the `search` solves again until its plan is worth what it seems to be;
`exchanges` give it a good plan to start from. `solver` chooses among these, and `order` makes the
build order.
"""
