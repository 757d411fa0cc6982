"""The price of leaving out a required visit."""

import numpy as np

from routebound.evaluation.data import ProblemData
from routebound.evaluation.travel import longest_drive
from routebound.heuristics.search.layout import SearchData

# A missed visit counts as at least so many of the next lower priority.
_PRIORITY_STEP = 100
# The weights are kept in 32 bits.
_MOST_PRIORITY = 10**9
# Serving one more visit may cost a route of its own, and a detour: so many of the longest legs.
_LEGS_FOR_A_VISIT = 4
# It may also make so many other stops early or late.
_STOPS_DISTURBED = 10
# A missed visit costs so many times all that, so that no saving outweighs it.
_MARGIN = 100


def priority_weights(urgency: np.ndarray, days: int) -> np.ndarray:
    """A missed visit outweighs all less urgent ones together. With too many priorities for that, it outweighs some."""
    _, ranks, counts = np.unique(urgency, return_inverse=True, return_counts=True)
    weights = [1]
    for count in counts[:-1].tolist():
        weights.append(weights[-1] * max(_PRIORITY_STEP, 1 + days * count))
        if weights[-1] > _MOST_PRIORITY:
            return (np.geomspace(1, _MOST_PRIORITY, len(counts)) + np.arange(len(counts)))[ranks]
    return np.array(weights)[ranks]


def absence_price(source: ProblemData, data: SearchData, longest_leg: float) -> float:
    """Well above what serving one more visit can cost."""
    vehicles = data.vehicles
    price = (vehicles["fixed_cost"] + vehicles["horizon_cost"]).max()
    price += _LEGS_FOR_A_VISIT * data.shape.missing_arc_rate * longest_leg
    price += data.patterns["cost"].max() + source.former.change_cost.max()
    if source.soft or source.paid:
        rate = _STOPS_DISTURBED * max(data.sites.early_cost.max(), data.sites.late_cost.max())
        rate += (vehicles["time_cost"] + vehicles["overtime_cost"]).max()
        price += rate * _length_of_day(source, data)
    largest_shipment = max(map(len, source.problem.shipments), default=1)
    return _MARGIN * source.days * largest_shipment * (price or 1.0)


def _length_of_day(source: ProblemData, data: SearchData) -> float:
    """The last time that the problem names, and some stops after it."""
    vehicles = data.vehicles
    sites = data.sites
    named = (
        sites.windows.ravel(),
        sites.preferred.ravel(),
        sites.release,
        vehicles["opens"],
        vehicles["earliest_end"],
        source.breaks["opens"],
        source.depot_windows[:, 0],
    )
    last = max(times.max(where=np.isfinite(times), initial=0.0) for times in named)
    drive = longest_drive(source.travel, source.scale.duration.longest, vehicles["pace"].max())
    longest_stop = drive + sites.service.max() + vehicles["reload_time"].max()
    return last + _STOPS_DISTURBED * longest_stop + source.breaks["duration"].sum()
