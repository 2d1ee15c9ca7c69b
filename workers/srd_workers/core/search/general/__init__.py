"""The general search: for detours, a floor, and whatever else is NP-hard on routes.

It does the least that will prove a plan. If the best plan on today's routes loses nothing by
detours, that is the answer. If the budget buys all that matters, so is that. Only otherwise does it
guess a plan, and have `enumeration` or `cuts` rule out the rest.

    method     the way in
    solver     the answers that today's routes give
    attempts   for one goal: what is tried, in which order
    corridor   one destination in a large network
"""
