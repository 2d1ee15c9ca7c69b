"""Which of a sheet's rows count, and what its empty cells stand for."""
