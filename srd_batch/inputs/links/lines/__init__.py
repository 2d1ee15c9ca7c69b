"""From lines to links: where they meet, and cutting them there.

    main   (0 0) ────────┬──────── (200 0)     w = 60
    side                 └ (100 100)

`contacts` gives `main` a vertex at (100 0), where `side` ends on it, and groups the vertices that
count as one point. `junctions` makes a node of each group at which a line ends or lines part.
`cutting` turns `main` into two links with w = 30. `misses` finds where lines did not meet.
"""
