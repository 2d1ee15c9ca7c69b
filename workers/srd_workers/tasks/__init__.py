"""What the driver asks of a worker: to list what was read, to scan, or to solve."""
