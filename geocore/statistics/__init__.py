"""Least squares, the tests on its residuals, and what those tests would miss."""
