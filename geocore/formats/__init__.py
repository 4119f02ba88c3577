"""Point lists in, exports out, and the stored formats."""
