"""Plans that are made or bettered a few items at a time. Nothing here proves anything.

`guesses` takes items by falling merit, which gives a search a score to beat. `idle` takes out of a
finished plan the items that add nothing, such as a link behind one that traffic already avoids.
"""
