"""What the cells of any table mean: headers, names, numbers and shapes."""
