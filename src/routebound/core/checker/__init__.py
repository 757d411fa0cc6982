"""The independent checker: plain Python that shares no arithmetic with kernels or models."""

from routebound.core.checker.plan_check import check_plan

__all__ = ["check_plan"]
