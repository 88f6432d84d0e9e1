"""Column generation: the `Pricer` interface, and the rounds in which its columns enter the LP."""
