"""Points of an ASCII DXF drawing, named by their attributes or labels."""
