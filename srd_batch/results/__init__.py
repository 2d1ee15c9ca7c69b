"""Read an output folder: filtered tables, ready answers, and CSV."""
