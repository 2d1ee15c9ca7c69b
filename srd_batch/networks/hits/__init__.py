"""Which links each event hits.

`gathering` is the way in. The rows of a table find their links in `by_name` or `by_polygon`, and
the events that a study spells out in `by_choice` and `by_raster`. Each gives `pairs` of a row and a
link, and `water` says which of those are deep enough, and no bridges. The networks of a `split`
get their rows from `shared`, and what one of them lacks is sought in the `whole`.
"""
