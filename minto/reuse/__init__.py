"""What a Solver carries from one solve to the next, and when that is still valid."""
