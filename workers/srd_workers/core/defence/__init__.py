"""Protection: first the defender makes P items unraisable, and then the best plan is taken.

`ranks` has the exact frontier where the best defence is simply the P largest gains. `search` wraps
any other method, on what `attacks` knows of the plans so far. `method` chooses.
"""
