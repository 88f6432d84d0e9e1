"""Facts about a model: cliques, implications, variable bounds, components, symmetry and the objective's step."""
