"""Routes: the shortest ones over arcs, and sums along those of a tree."""
