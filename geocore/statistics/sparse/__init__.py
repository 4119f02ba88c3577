"""Least squares for many unknowns, each tied to few others. It needs only NumPy."""
