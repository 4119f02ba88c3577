"""Keys, grids, named systems and the chains between them."""
