"""A recorded working as it is printed."""
