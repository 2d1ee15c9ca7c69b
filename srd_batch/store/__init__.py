"""The output folder: its manifest, its parts, and who may write to it."""
