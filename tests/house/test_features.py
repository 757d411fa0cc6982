"""Every input key belongs to a feature, and no method meets a feature that it has not declared."""

import re
from pathlib import Path

import pytest

import routebound
from routebound.bounds import declarations
from routebound.core.problem.cost_terms import COST_TERMS
from routebound.core.problem.features import Feature, Support, features_of
from routebound.core.problem.keys import declared
from routebound.core.problem.parts import Customer, Depot, VehicleType
from routebound.core.result import Breakdown
from routebound.orchestration.methods import METHODS
from support.weeks import small_problem

PAGE = Path(__file__).parents[2] / "docs" / "methods.md"
TABLES = re.compile(r"^\| feature \|.*?\n\n", flags=re.MULTILINE | re.DOTALL)


def table(supports):
    def cell(feature, support):
        return "yes" if feature in support.handles else "relaxed" if feature in support.relaxes else "no"

    rows = [["feature", *(f"`{name}`" for name in supports)], ["---"] * (len(supports) + 1)]
    rows += [[feature.value, *(cell(feature, support) for support in supports.values())] for feature in Feature]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows) + "\n"


def tables():
    return [table({name: entry.support for name, entry in METHODS.items()}), table(declarations.BOUNDS)]


# What every problem has, and so every method handles.
COMMON_KEYS = {"id", "name", "x", "y", "lat", "lon", "service", "speed", "depots", "vehicles", "customers", "weights"}
COMMON_KEYS |= {"format", "description", "clock", "rounding", "detour_factor", "load_units", "warnings", "unread"}


@pytest.mark.parametrize("part", [routebound.Problem, Depot, Customer, VehicleType])
def test_every_input_key_is_declared_or_common(part):
    assert part.model_fields.keys() - declared(part).keys() <= COMMON_KEYS


def test_every_feature_has_a_key():
    parts = (routebound.Problem, Depot, Customer, VehicleType)
    assert {key.feature for part in parts for key in declared(part).values()} >= set(Feature)


def test_every_price_is_a_cost_term():
    prices = {key for part in (Customer, VehicleType) for key in part.model_fields if key.endswith("_cost")}
    assert prices == {term.key for term in COST_TERMS.values()}
    assert COST_TERMS.keys() == Breakdown.model_fields.keys()


def test_a_problem_knows_its_features():
    assert features_of(small_problem({}, vehicles=[{"count": None, "capacity": None}])) == set()
    problem = small_problem({"skip_cost": 0}, {"demand": 1}, vehicles=[{"count": None, "max_duration": 50}])
    assert features_of(problem) == {Feature.CAPACITY, Feature.OPTIONAL, Feature.MAX_DURATION}


def without(support, feature):
    return Support(support.handles - {feature}, support.relaxes - {feature})


def test_an_undeclared_feature_is_refused_by_name(monkeypatch):
    problem = small_problem({}, vehicles=[{"max_distance": 50}])
    monkeypatch.setitem(
        METHODS, "tabu", METHODS["tabu"]._replace(support=without(METHODS["tabu"].support, Feature.MAX_DISTANCE))
    )
    monkeypatch.setitem(declarations.BOUNDS, "ascent", without(declarations.BOUNDS["ascent"], Feature.MAX_DISTANCE))
    with pytest.raises(routebound.InputError, match="'tabu' cannot handle distance limits; use one of: auto"):
        routebound.solve(problem, method="tabu")
    with pytest.raises(routebound.InputError, match="'ascent' cannot handle distance limits; use one of: auto"):
        routebound.bound(problem, method="ascent")


def test_the_portfolio_passes_over_a_bound_that_lacks_a_feature(monkeypatch):
    problem = routebound.generate("mixed", customers=12)
    assert routebound.bound(problem, iterations=100).bound_method in ("columns", "branch-and-price")
    monkeypatch.setitem(declarations.BOUNDS, "columns", without(declarations.BOUNDS["columns"], Feature.CAPACITY))
    assert routebound.bound(problem, iterations=100).bound_method in ("ascent", "arc-lp")


def test_the_manual_shows_the_declarations():
    assert TABLES.findall(PAGE.read_text(encoding="utf-8")) == tables()


if __name__ == "__main__":
    fresh = iter(tables())
    PAGE.write_text(TABLES.sub(lambda _: next(fresh), PAGE.read_text(encoding="utf-8")), encoding="utf-8")
