"""Bounds that keep each delivery on the route of its pickup."""
