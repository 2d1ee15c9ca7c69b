"""One file with many networks: their `links`, and their rows of the `side_tables`."""
