"""Problem, Plan, Result, schedule, checker and deadline."""

__all__: list[str] = []
