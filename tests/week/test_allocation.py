import itertools
import math
from collections import Counter

import pytest

import routebound
from routebound.core.checker.visits import gap_shortfall, ledger, missing_visits
from support.tiny import tiny_problem
from support.weeks import small_problem

STOCK = {"daily_demand": 4, "frequency": 2, "desired_quantity": 8, "shortage_cost": 3, "excess_cost": 3}


def visits_of(allocation):
    return [(visit.customer, visit.day, visit.load[0]) for visit in allocation.visits]


def least_cost(problem):
    """Of a complete allocation, by trying all days and all vehicles."""

    def options(customer):
        for size in range(problem.day_count + 1):
            for days in itertools.combinations(range(problem.day_count), size):
                book = ledger(problem, customer, days)
                cost = book.visits + book.shortage + book.excess + book.holding
                if not days and customer.skip_cost is not None:
                    yield cost + customer.skip_cost, {}
                elif missing_visits(problem, customer, days) == 0 and not gap_shortfall(problem, customer, days):
                    yield cost, book.loads

    def packs(day, calls):
        fleet = [(v, n) for v in problem.vehicles for n in range(v.count or 3) if problem.runs_on(v, day)]
        usable = [[(v, n) for v, n in fleet if c.vehicles is None or v.id in c.vehicles] for c, _ in calls]
        for carriers in itertools.product(*usable) if all(problem.windows_on(c, day) for c, _ in calls) else ():
            loads = Counter()
            for carrier, (_, load) in zip(carriers, calls, strict=True):
                loads[carrier] += load[0]
            if all(load <= vehicle.capacity[0] for (vehicle, _), load in loads.items()):
                return True
        return False

    for chosen in sorted(itertools.product(*map(options, problem.customers)), key=lambda o: sum(c for c, _ in o)):
        loads = list(zip(problem.customers, (by_day for _, by_day in chosen), strict=True))
        if all(packs(day, [(c, by[day]) for c, by in loads if day in by]) for day in range(problem.day_count)):
            return sum(cost for cost, _ in chosen)
    return math.inf


@pytest.mark.parametrize("seed", range(40))
def test_the_optimum_is_that_of_enumeration(seed):
    problem = tiny_problem(seed, customers=3, days=4)
    allocation, best = routebound.allocate(problem), least_cost(problem)
    assert allocation.status == ("optimal" if best < math.inf else "partial")
    assert best == math.inf or allocation.cost == pytest.approx(best)


def test_a_visit_takes_all_the_stock():
    allocation = routebound.allocate(small_problem(STOCK | {"holding_cost": 2}, days="Mon Tue Wed Thu"))
    assert visits_of(allocation) == [("a", "Tue", 8), ("a", "Thu", 8)]
    assert (allocation.cost, allocation.breakdown.holding) == (16, 16)


def test_stock_after_the_last_visit_stays_unless_all_must_be_collected():
    problem = small_problem({"daily_demand": 4, "visit_cost": [0, 9]}, days="Mon Tue")
    assert routebound.allocate(problem).ending_inventory == {"a": 4}
    emptied = routebound.allocate(problem, collect_all=True)
    assert (emptied.status, emptied.ending_inventory) == ("optimal", {"a": 0})
    assert visits_of(emptied) == [("a", "Mon", 4), ("a", "overflow", 4)]


def test_stock_that_cannot_all_be_collected_is_infeasible():
    assert routebound.allocate(small_problem({"daily_demand": 12}, days="Mon"), collect_all=True).status == "infeasible"


def test_single_vehicles_are_packed_and_a_pool_is_not():
    problem = small_problem(*[{"demand": 6, "visit_cost": [0, 5]}] * 3, days="Mon Tue", vehicles=[{"count": 2}])
    assert routebound.allocate(problem).cost == 5
    assert routebound.allocate(problem, pooled=True).cost == 0


def test_the_overdue_get_the_real_day_and_the_next_the_fictitious_one():
    full = {"demand": 10}
    allocation = routebound.allocate(small_problem(full, full | {"overdue": True, "visit_cost": 99}, days="Mon"))
    assert visits_of(allocation) == [("b", "Mon", 10), ("a", "overflow", 10)]
    assert (allocation.status, allocation.missed_visits) == ("partial", {"a": 1})


def test_a_week_without_customers_costs_nothing():
    assert routebound.allocate(small_problem(days="Mon")).cost == 0


def test_one_day_is_refused():
    with pytest.raises(routebound.InputError, match="several days"):
        routebound.allocate(small_problem({}))
