"""The LP relaxation of a search: its solution, and the rows and columns that come and go."""
