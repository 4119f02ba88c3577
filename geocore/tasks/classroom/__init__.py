"""Exercises: personal data for the papers' tasks, the marking, and the two pages."""
