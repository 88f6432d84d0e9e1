"""Constraints that are not rows of the LP, each kind with its handler. `handlers` lists them."""
