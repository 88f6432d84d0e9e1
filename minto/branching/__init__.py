"""Rules that split a node, and rules that choose the next one."""
