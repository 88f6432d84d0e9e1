"""The rules that choose how to split a node on its fractional variables, and the pseudocosts that they learn."""
