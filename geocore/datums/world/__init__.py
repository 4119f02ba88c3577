"""Data of the whole Earth. The page fetches this folder only after its first result."""
