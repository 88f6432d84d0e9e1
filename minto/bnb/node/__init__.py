"""The work at one node: its LP, cuts, bounds, candidate solutions and children."""
