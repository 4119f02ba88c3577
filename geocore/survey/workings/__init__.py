"""The steps from sights to points."""
