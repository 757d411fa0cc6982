"""Lagrangian relaxation over q-routes."""
