"""The problem as a user states it, its features and cost terms, and plans for it."""

from routebound.core.problem.model import ANY_TIME, LIMITS, MAX_DIMENSIONS, OVERFLOW, Problem, refuse_past_limit

__all__ = ["ANY_TIME", "LIMITS", "MAX_DIMENSIONS", "OVERFLOW", "Problem", "refuse_past_limit"]
