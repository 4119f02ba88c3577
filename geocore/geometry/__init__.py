"""The ellipsoid, its frames, and the spatial problems on it."""
