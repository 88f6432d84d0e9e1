"""Nodes, and the structures that hold them: the path, the queue, the packed form and the store on disk."""
