"""The LP relaxation of a two-index commodity flow model, with arcs priced in."""
