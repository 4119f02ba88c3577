"""Points of an ASCII DXF drawing, named by their attributes or labels."""

from geocore.formats.readers.dxf.points import read

__all__ = ["read"]
