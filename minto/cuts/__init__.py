"""Cutting planes: one separator a file, their cleaning and selection, and the pool."""
