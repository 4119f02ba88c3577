"""The table in which a field book is corrected."""
