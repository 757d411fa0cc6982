"""Pyomo formulations, and the one place that talks to HiGHS and CBC."""

__all__: list[str] = []
