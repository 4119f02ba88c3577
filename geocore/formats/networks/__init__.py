"""Networks in GNU Gama's two formats and in plain tables."""
