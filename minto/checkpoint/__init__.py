"""Saving a search and resuming it. `archive` is the format, and `identity` and `consistency` check a file."""
