"""What the parts of the search share: the `Run` of a solve, and the `SearchSpace` of one tree."""
