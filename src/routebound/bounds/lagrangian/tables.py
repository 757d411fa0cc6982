"""Which vehicle groups share a pricing table, and on which resource."""

from routebound.bounds.lagrangian.grid import load_grid, time_grid
from routebound.bounds.lagrangian.layout import Workspace
from routebound.bounds.lagrangian.pricer import NgRoutePricer
from routebound.bounds.relaxation.arcs import ArcPreprocessor
from routebound.bounds.relaxation.data import VehicleGroup
from routebound.bounds.relaxation.fleet import GROUPS_PER_DAY, best_of, grouped, merged_groups

# Customers times levels, over all tables, for which a pass takes a few hundredths of a second.
_CELLS = 400_000
# Each table keeps a few matrices, so a large problem gets fewer.
_MOST_TABLE_ARCS = 30_000_000


def pricers_of(
    preprocessor: ArcPreprocessor,
    timed: bool,
    one_period: bool,
    unit: float,
    workspace: Workspace,
    fineness: float = 1.0,
) -> list[NgRoutePricer]:
    """Empty if some group has no such resource. With `one_period`, a week's days are priced as its most lenient one."""
    data = preprocessor.data
    groups = data.groups
    if one_period and data.problem.days:
        groups = [best_of(days)._replace(day=data.days) for days in grouped(groups, lambda group: group.vehicle)]
    periods = len({group.day for group in groups})
    groups = merged_groups(groups, max(1, min(GROUPS_PER_DAY, _MOST_TABLE_ARCS // (periods * data.size**2))))

    def table(group: VehicleGroup) -> tuple[object, ...]:
        """On levels of load, a smaller vehicle is a larger one that starts part full."""
        return group.day, data.source.allowed[group.vehicle].tobytes(), *group[6:], *(group.capacity if timed else ())

    tables = grouped(groups, table)
    levels = _CELLS / data.size / len(tables)
    pricers = []
    for members in tables:
        arcs = preprocessor.matrices(best_of(members))
        if arcs.reach.able.any():
            grid = (time_grid if timed else load_grid)(data, arcs, members, levels, fineness)
            if grid is None:
                return []
            pricers.append(NgRoutePricer(data, arcs, members, grid, unit, workspace))
    return pricers
