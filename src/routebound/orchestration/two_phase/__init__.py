"""The two-phase method for weeks, and its routing phase alone for one day."""

from routebound.orchestration.two_phase.loop import ants, two_phase

__all__ = ["ants", "two_phase"]
