"""What given weights do to the measures of distance, by shortest routes or on fixed ones."""
