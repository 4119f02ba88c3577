"""Builds the static site. It runs on the host with the standard library alone."""
