"""One file with many networks: their `links`, and their `shares` of the `side_tables`."""
