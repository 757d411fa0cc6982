"""A plan from a route sheet."""
