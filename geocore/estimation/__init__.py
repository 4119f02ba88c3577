"""Least squares: keys, residual corrections and intersections."""
