"""One description of a result, and its text, JSON and HTML."""
