"""A problem from its tables."""
