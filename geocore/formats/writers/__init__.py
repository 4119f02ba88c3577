"""Points out, in each format that geocore exports."""
