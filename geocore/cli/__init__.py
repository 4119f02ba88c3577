"""The `geocore` command."""
