"""Cost, bound and gap in plain words."""

from routebound.core.problem.cost_terms import COST_TERMS, weight_of
from routebound.core.problem.parts import Weights
from routebound.core.result import Result
from routebound.report.figures import counted, figure, lower_figure, share


def headline(result: Result) -> str:
    caveat = f" This holds for the input as it was read: see the warning{'s' * (len(result.warnings) > 1)}."
    return _claim(result) + (caveat if result.warnings else "")


def _claim(result: Result) -> str:
    if result.cost is None:
        return "No plan was found." + (
            "" if result.bound is None else f" None can cost less than {bound_figure(result)}."
        )
    costs = f"This plan costs {figure(result.cost)}"
    if result.status == "partial":
        incomplete = (
            f"{costs}, but it is incomplete: visits to {counted(len(result.unserved), 'customer')} are left out."
        )
        if result.served_bound is None or result.served_gap is None:
            return incomplete
        saving = share(result.served_gap, upwards=True)
        return f"{incomplete} A better plan for the same visits could save at most {saving}."
    if result.status == "optimal":
        return f"{costs}, and it is proven that no plan costs less."
    if result.bound is None or result.gap is None:
        return f"{costs}. No lower bound was computed, so it is not known how much a better plan could save."
    saving = share(result.gap, upwards=True)
    return f"{costs}. No plan can cost less than {bound_figure(result)}, so a better one could save at most {saving}."


def bound_figure(result: Result) -> str:
    """Rounded down, unless it proves the cost and so is rounded like it."""
    return (figure if result.status == "optimal" else lower_figure)(result.bound or 0.0)


def cost_parts(result: Result) -> list[tuple[str, float]]:
    """The parts of the cost that are not zero, weighted so that they add up to it."""
    weights, parts = Weights(**result.weights or {}), result.breakdown or ()
    return [(COST_TERMS[term].label, part * weight_of(weights, term)) for term, part in parts if part]
