"""The job on the page."""
