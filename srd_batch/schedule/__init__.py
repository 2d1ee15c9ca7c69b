"""Studies on a schedule."""
