"""The bounds at a point of the search, and the ways to tighten them."""
