"""What it takes to call the LP solvers' native libraries quickly and safely."""
