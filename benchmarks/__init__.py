"""Measurements of speed and size. Each prints a ratio or a size from one run."""
