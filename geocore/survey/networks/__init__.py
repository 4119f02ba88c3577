"""The adjustment of levelling, plane and spatial networks."""
