"""What all bounds share: vehicle groups, usable arcs, fleet rows, capacity cuts and duals."""
