"""Reductions that shrink and strengthen a model before the search, and the way back to its own columns."""
