"""A job: named points, keys and the calculations that made them."""
