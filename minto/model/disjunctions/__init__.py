"""Constraints that are not rows, as the user states them. `minto/constraints` has how the search deals with them."""
