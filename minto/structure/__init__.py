"""What is known of a problem: domains, cliques, implications and variable bounds."""
