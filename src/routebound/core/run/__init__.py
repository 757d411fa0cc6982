"""A run: its options, its deadline, and the best plan and bound so far."""

from routebound.core.run.state import Incumbent, Run

__all__ = ["Incumbent", "Run"]
