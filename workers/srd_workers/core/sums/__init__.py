"""The SRD on fixed routes, which is a sum over the edges: frontiers and knapsacks."""
