"""The general search: after any plan, each destination takes its shortest route.

It answers for detours, for a floor, and where the shortest distance on a tree is NP-hard.

`reduction` shrinks the network once for all scenarios, and `scenario` scores plans on it. `search`
branches and bounds, on a linear programme (`cycles`, `programme`, `cuts`) that holds only the
detours that have turned up. `levels` finds least costs that are maxima, `corridor` narrows a large
network for one destination, and `solver` asks them all. `method` is the way in.
"""
