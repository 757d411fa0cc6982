"""Positions for addresses as people type them."""
