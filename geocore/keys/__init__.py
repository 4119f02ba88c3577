"""Transformations fitted to common points, with their corrections and checks."""
