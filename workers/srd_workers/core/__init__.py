"""The solver core: pure functions on arrays. No Ray, no Arrow, no files."""
