"""What a plan is judged by: one object for each measure, with its methods."""
