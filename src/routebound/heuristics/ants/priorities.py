"""Whom the ants serve first when not all fit."""

import numpy as np

from routebound.evaluation.arrays import RouteData
from routebound.evaluation.data import ProblemData


def day_of(data: ProblemData, day: int = 0) -> RouteData:
    """A day whose loads and priorities may be changed.

    A priority adds up here: it is whole for a required customer, and the optional ones' sum to less than 1.
    """
    own, size = data.route_data(day), data.places + 1
    priority = np.where(np.isfinite(own.sites.skip_cost), 1 / size, (2.0 * size) ** own.sites.priority)
    return own._replace(sites=own.sites._replace(demand=own.sites.demand.copy(), priority=priority))
