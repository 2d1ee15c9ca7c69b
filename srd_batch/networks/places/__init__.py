"""Roots, destinations and demand: from the user's names, tables and points to nodes.

`matching` decides whether a table's rows name nodes or are points, and puts points in the network's
coordinate system. `attaching` takes each point to a node, or cuts a link for it. `placing` does
both for everything that the user has given, and `values` gathers what the tables say of each node.
`zones` finds the nodes that a table of trips means, and `centroids` those that a file marks. A
place that `connectors` joins to several junctions gets a node of its own, from `spurs`.
"""
