"""Dantzig-Wolfe and Benders decomposition, as clients of the pricer and handler interfaces."""
