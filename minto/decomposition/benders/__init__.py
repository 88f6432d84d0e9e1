"""Branch-and-cut on a master in which one variable stands for the cost of each continuous block."""
