"""A mixed-integer solver that its users can open up."""
