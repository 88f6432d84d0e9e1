"""Questions about a problem other than its optimum: describe, check and explain."""
