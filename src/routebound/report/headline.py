"""Cost, bound and gap in plain words."""

from routebound.core.result import Result
from routebound.report.figures import counted, figure, share

COST_PARTS = {
    "distance": "Distance",
    "fleet": "Vehicles used",
    "earliness": "Early service",
    "lateness": "Late service",
    "skips": "Skipped customers",
    "visits": "Visits",
    "shortage": "Shortage",
    "excess": "Excess",
    "holding": "Stock held",
}


def headline(result: Result) -> str:
    if result.cost is None:
        return "No plan was found." + (
            "" if result.bound is None else f" None can cost less than {figure(result.bound)}."
        )
    costs = f"This plan costs {figure(result.cost)}"
    if result.status == "partial":
        return f"{costs}, but it is incomplete: visits to {counted(len(result.unserved), 'customer')} are left out."
    if result.status == "optimal":
        return f"{costs}, and it is proven that no plan costs less."
    if result.bound is None or result.gap is None:
        return f"{costs}. No lower bound was computed, so it is not known how much a better plan could save."
    saving = share(result.gap, upwards=True)
    return f"{costs}. No plan can cost less than {figure(result.bound)}, so a better one could save at most {saving}."


def cost_parts(result: Result) -> list[tuple[str, float]]:
    """The parts of the cost that are not zero, weighted so that they add up to it."""
    weights = result.weights or {}
    criterion = {"earliness": "penalty", "lateness": "penalty"}
    parts = result.breakdown.model_dump() if result.breakdown else {}
    return [(COST_PARTS[key], part * weights.get(criterion.get(key, key), 1)) for key, part in parts.items() if part]
