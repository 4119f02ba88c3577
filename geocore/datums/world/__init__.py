"""Data of the whole Earth, as tools/pack_world.py packed them: EGM96, the pole's path and a map.

The page fetches this folder only after its first result, so import it where it is needed.
"""

from pathlib import Path

FOLDER = Path(__file__).parent
