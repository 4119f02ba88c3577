"""New points from angles and distances."""
