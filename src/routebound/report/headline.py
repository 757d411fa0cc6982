"""Cost, bound and gap in plain words."""

from routebound.core.problem import Problem
from routebound.core.problem.cost_terms import COST_TERMS, weight_of
from routebound.core.problem.parts import Weights
from routebound.core.result import Result
from routebound.report.figures import counted, figure, lower_figure, share, upper_figure

# A gap from this on is explained. More time is worth advising if the run's second half closed this share of it.
_WIDE_GAP, _STILL_CLOSING = 0.03, 0.1

MAP_CREDIT = "© OpenStreetMap contributors"
ESTIMATES = "Times and distances are estimates, from straight lines."
HOW_TO_GET_ROADS = "For real roads, add --map FILE (an OpenStreetMap extract) or --osrm URL."


def caveats(problem: Problem, result: Result) -> list[str]:
    """What must stay with any part of a plan that is handed on."""
    return [ESTIMATES] * problem.estimated + [f"Warning: {warning.rstrip('.')}." for warning in result.warnings]


def headline(result: Result) -> str:
    margin = "Only plans that keep the margin before each window closes are counted."
    caveat = f"This holds for the input as it was read: see the warning{'s' * (len(result.warnings) > 1)}."
    sentences = [_claim(result), margin * bool(result.margin), gap_advice(result), caveat * bool(result.warnings)]
    return " ".join(filter(None, sentences))


def gap_advice(result: Result) -> str:
    """What a wide gap means, and whether more time would help. Empty for a narrow one."""
    if result.gap is None or result.gap < _WIDE_GAP or result.cost is None or result.bound is None:
        return ""
    meaning = "The plan may well be near the best: a wide gap mostly shows that the proof falls short."
    if result.iterations is not None or not result.history or not result.seconds:
        return meaning
    earlier = [moment for moment in result.history if moment.seconds <= result.seconds / 2]
    cost, bound = (earlier[-1].cost, earlier[-1].bound) if earlier else (None, None)
    worthwhile = _STILL_CLOSING * (result.cost - result.bound)
    if cost is None or cost - result.cost > worthwhile:
        return "The plan was still getting cheaper in the second half of the run, so more time should help."
    if result.bound - (bound or 0.0) > worthwhile:
        return f"{meaning} The bound was still rising, so more time should narrow the gap."
    return f"{meaning} Neither moved much in the second half of the run, so a little more time is unlikely to help."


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


def same_vehicle_price(result: Result) -> str:
    """What keeping each customer to one vehicle cost between the two plans found, and what is proven of it."""
    other = result.any_vehicle
    if other is None or result.cost is None:
        return ""
    missed = sum((result.missed_visits or {}).values())
    if missed or other.missed_visits:
        return (
            f"With one vehicle for each customer, the plan leaves out {counted(missed, 'visit')}. A plan found without "
            f"that rule leaves out {other.missed_visits:,}, and costs {figure(other.cost)} for what it serves."
        )
    saving = result.cost - other.cost
    found = "No cheaper plan was found without the rule of one vehicle for each customer."
    if figure(other.cost) != figure(result.cost):
        found = (
            f"One vehicle for each customer costs {figure(saving)} here, {share(saving / result.cost)} of this plan. "
            f"A plan without that rule costs {figure(other.cost)}, and sends several vehicles to "
            f"{other.shared_customers:,} of those customers."
        )
    if result.status == other.status == "optimal":
        return f"{found} Both plans are proven best."
    if other.bound is None:
        return f"{found} That compares the plans found; better ones may differ by more or by less."
    least = max(0.0, (result.bound or 0.0) - other.cost)
    most = upper_figure(result.cost - other.bound)
    return f"{found} That compares the plans found; the best ones differ by {lower_figure(least)} to {most}."


def bound_figure(result: Result) -> str:
    """Rounded down, unless it proves the cost and so is rounded like it."""
    return (figure if result.status == "optimal" else lower_figure)(result.bound or 0.0)


def cost_parts(result: Result) -> list[tuple[str, float]]:
    """The parts of the cost that are not zero, weighted so that they add up to it."""
    weights, parts = Weights(**result.weights or {}), result.breakdown or ()
    return [(COST_TERMS[term].label, part * weight_of(weights, term)) for term, part in parts if part]
