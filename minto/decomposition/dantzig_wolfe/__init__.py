"""Branch-and-price on a master whose columns are the points of the blocks."""
