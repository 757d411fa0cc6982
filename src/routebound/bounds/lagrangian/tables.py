"""Which vehicle groups share a pricing table, and on which resource."""

from collections.abc import Hashable

from routebound.bounds.lagrangian.arcs.table_arcs import TableArcs
from routebound.bounds.lagrangian.grid import load_grid, time_grid
from routebound.bounds.lagrangian.layout import Workspace
from routebound.bounds.lagrangian.pricer import NgRoutePricer
from routebound.bounds.lagrangian.stages import Detail
from routebound.bounds.relaxation.arcs import ArcPreprocessor
from routebound.bounds.relaxation.data import DRIVING, BoundData, VehicleGroup
from routebound.bounds.relaxation.fleet import GROUPS_PER_DAY, best_of, grouped, merged_groups

# Customers times levels, over all tables, for which a pass takes a few hundredths of a second.
_CELLS = 400_000
# A large problem gets fewer tables: for so many customers in all of them together, or else these few.
_MOST_ROWS = 30_000
_FEW_TABLES = 4


def pricers_of(
    preprocessor: ArcPreprocessor, timed: bool, detail: Detail, unit: float, workspace: Workspace, fineness: float = 1.0
) -> list[NgRoutePricer]:
    """Empty if some group has no such resource."""
    data = preprocessor.data
    tables = _tables(data, timed, detail)
    levels = _CELLS / data.size / len(tables)
    pricers = []
    for members in tables:
        arcs = TableArcs(preprocessor, members, workspace.tree, unit)
        if arcs.reach.able.any():
            grid = (time_grid if timed else load_grid)(data, arcs, members, levels, fineness)
            if grid is None:
                return []
            pricers.append(NgRoutePricer(data, arcs, members, grid, unit, workspace))
    return pricers


def _tables(data: BoundData, timed: bool, detail: Detail) -> list[list[VehicleGroup]]:
    """The groups of a table have the same day and the same `driving`."""
    groups = data.groups
    if detail < Detail.DAYS and data.problem.days:
        # A week's days are priced as its most lenient one.
        weeks = grouped(groups, lambda group: (group.vehicle, group.ends, group.role))
        groups = [best_of(days)._replace(day=data.days) for days in weeks]
    periods = len({group.day for group in groups})
    tables_a_period = max(_FEW_TABLES, _MOST_ROWS // data.size) // periods
    groups = merged_groups(groups, max(1, min(GROUPS_PER_DAY, tables_a_period)))
    if detail == Detail.PROFILES:
        alike = grouped(groups, lambda group: (group.profile, _reloading(group)))
        return [_with_best_driving(members) for members in alike]

    def table(group: VehicleGroup) -> Hashable:
        """On levels of load, a smaller vehicle is a larger one that starts part full."""
        access = data.source.allowed[group.vehicle].tobytes()
        return group.day, access, group.driving, group.ends, _reloading(group), *(group.capacity if timed else ())

    return grouped(groups, table)


def _reloading(group: VehicleGroup) -> Hashable:
    return group.reloading, group.role and group.role.route_limits


def _with_best_driving(groups: list[VehicleGroup]) -> list[VehicleGroup]:
    best = best_of(groups)
    return [group._replace(**{name: getattr(best, name) for name in DRIVING}) for group in groups]
