"""How kernels are compiled and cached, and the little that they all share."""
