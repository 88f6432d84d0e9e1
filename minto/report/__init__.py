"""Listeners to the search's events."""
