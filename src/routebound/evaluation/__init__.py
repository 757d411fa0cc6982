"""A problem as arrays, and the one compiled evaluation of a route."""
