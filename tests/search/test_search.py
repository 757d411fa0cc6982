import random

import pytest

import routebound
from routebound import Route
from routebound.core.checker import check_plan
from routebound.core.problem.plan import Tour, plan_of
from routebound.core.run import Run
from routebound.core.run.options import Options
from routebound.evaluation.data import ProblemData
from routebound.evaluation.travel import DENSE_LIMIT
from routebound.heuristics.search.annealing_run import AnnealingRun
from routebound.heuristics.search.preparation import prepare_search
from routebound.heuristics.search.savings import savings_tours
from routebound.heuristics.search.searcher import Searcher
from routebound.orchestration.recombination import Recombiner
from support.tiny import tiny_problem


def search(problem, iterations=2_000, **options):
    return routebound.solve(problem, method="search", iterations=iterations, **options)


def on_a_plane(points, vehicles, **customer):
    customers = [{"id": f"c{k}", "x": x, "y": y} | customer for k, (x, y) in enumerate(points)]
    return routebound.Problem(depots=[{"id": "d", "x": 0, "y": 0}], vehicles=vehicles, customers=customers)


def started(problem, pool_every=0):
    annealing = AnnealingRun(
        prepare_search(ProblemData(problem), renumber=False), seed=0, stream=0, pool_every=pool_every
    )
    annealing.build([], lambda: False)
    annealing.restart(annealing.searcher.tours())
    return annealing


@pytest.mark.parametrize("shape", [{}, {"soft": True}, {"days": 4}, {"days": 3, "soft": True}])
def test_the_cost_that_moves_add_up_is_the_checkers(shape):
    for seed in range(25):
        problem = tiny_problem(seed, customers=14, **shape)
        annealing = started(problem)
        for step in range(6):
            annealing.advance(80, step / 6)
            verdict = check_plan(problem, plan_of(problem, annealing.searcher.best_tours()))
            assert verdict.drivable, seed
            assert annealing.searcher.best_rank == (
                sum(verdict.missed_visits.values()),
                pytest.approx(verdict.cost, abs=1e-5),
            ), seed


@pytest.mark.parametrize("shape", [{}, {"soft": True}, {"days": 3}])
def test_any_start_is_repaired(shape):
    for seed in range(25):
        problem, rng = tiny_problem(seed, customers=9, **shape), random.Random(seed)
        names = [place.id for place in problem.places] + ["gone"]
        vehicles = [vehicle.id for vehicle in problem.vehicles] + ["sold"]
        start = [
            Route(rng.choice(vehicles), rng.choices(names, k=rng.randint(0, 9)), rng.choice(problem.days or [None]))
            for _ in range(8)
        ]
        assert routebound.check(problem, search(problem, 50, start=start)).drivable, seed


def test_a_feasible_start_is_never_made_worse():
    problem = routebound.generate("mixed", customers=80, seed=1)
    good = search(problem, 20_000)
    assert search(problem, 0).cost > good.cost
    assert search(problem, 0, start=good).cost == good.cost
    assert search(problem, 200, start=good, seed=5).cost <= good.cost


@pytest.mark.parametrize(("customers", "workers"), [(40, 1), (40, 2), (400, 2), (500, 3)])
def test_the_same_seed_gives_the_same_output(customers, workers):
    problem = routebound.generate("mixed", customers=customers, seed=2)
    first, again, other = (search(problem, 3_000, workers=workers, seed=seed) for seed in (7, 7, 8))
    assert first.status == "feasible"
    assert first.to_json() == again.to_json()
    assert customers < 100 or first.cost != other.cost


def test_a_fleet_with_no_room_to_spare_is_packed():
    rng = random.Random(0)
    cuts = [sorted(rng.sample(range(1, 100), 3)) for _ in range(8)]
    demands = [b - a for cut in cuts for a, b in zip([0, *cut], [*cut, 100], strict=True)]
    problem = on_a_plane([(rng.randint(-50, 50), rng.randint(-50, 50)) for _ in demands], [{"id": "van"}])
    problem = problem.replace(
        vehicles=[{"id": "van", "count": 8, "capacity": 100}],
        customers=[customer.replace(demand=load) for customer, load in zip(problem.customers, demands, strict=True)],
    )
    assert search(problem, 0).status == "partial"
    assert search(problem, 100_000).status == "feasible"


def test_small_routes_merge_into_a_vehicle_that_no_single_customer_pays_for():
    vehicles = [{"id": "bike", "capacity": 1, "fixed_cost": 10}, {"id": "truck", "capacity": 20, "fixed_cost": 150}]
    result = search(on_a_plane([(1, 0)] * 20, vehicles, demand=1), 5_000)
    assert (result.cost, [route.vehicle for route in result.routes]) == (152, ["truck"])


def test_optional_customers_who_pay_only_as_a_group_are_served():
    result = search(on_a_plane([(50, 0)] * 6, [{"id": "van"}], skip_cost=20))
    assert (result.cost, result.skipped) == (100, ())


def test_a_customer_with_no_road_costs_the_others_nothing():
    distances = [[0, 1, 2, None], [1, 0, 1, None], [2, 1, 0, None], [None, None, None, 0]]
    result = search(on_a_plane([(0, 0)] * 3, [{"id": "van"}]).replace(distances=distances))
    assert (result.cost, [(customer.id, customer.proven) for customer in result.unserved]) == (4, [("c2", True)])


@pytest.mark.parametrize(("family", "rounding"), [("mixed", "dimacs"), ("bottler", "none")])
def test_a_large_problem_keeps_no_matrix(family, rounding):
    problem = routebound.generate(family, customers=DENSE_LIMIT + 1, seed=0).replace(rounding=rounding)
    annealing = started(problem)
    first_cost = annealing.searcher.best_rank[1]
    annealing.advance(5_000, 1.0)
    verdict = check_plan(problem, plan_of(problem, annealing.searcher.best_tours()))
    assert annealing.prepared.data.travel.distance.size == annealing.prepared.data.outbound.size == 0
    assert verdict.feasible
    assert verdict.cost == pytest.approx(annealing.searcher.best_rank[1])
    assert verdict.cost < first_cost


@pytest.mark.parametrize("limit", [{"iterations": 1}, {"time_limit": 30}])
def test_the_good_halves_of_two_plans_are_recombined(limit):
    problem = on_a_plane([(10, 0), (11, 0), (-10, 0), (-11, 0)], [{"id": "van", "capacity": 2}], demand=1)
    prepared, searchers = prepare_search(ProblemData(problem), renumber=False), []
    for routes in ([(1, 2), (3,), (4,)], [(1,), (2,), (3, 4)]):
        searchers.append(Searcher(prepared, seed=0, pool_every=1))
        searchers[-1].load([Tour(0, stops) for stops in routes])
    recombiner = Recombiner(prepared, [searcher.pool for searcher in searchers], seed=0)
    tours = recombiner.recombined(searchers[0].tours(), Run(problem, Options(**limit)))
    assert sorted(tours) == [Tour(0, (1, 2)), Tour(0, (3, 4))]


def test_a_large_plan_is_recombined_region_by_region():
    pairs = [(100 * k + step, 500) for k in range(240) for step in (0, 1)]
    problem = on_a_plane(pairs, [{"id": "van", "capacity": 2}], demand=1)
    prepared = prepare_search(ProblemData(problem), renumber=False)
    together, alone = ([Tour(0, tuple(range(k, k + size))) for k in range(1, 481, size)] for size in (2, 1))
    searcher = Searcher(prepared, seed=0, pool_every=1)
    searcher.load(together)
    searcher.load(alone)
    assert (
        sorted(Recombiner(prepared, [searcher.pool], 0).recombined(alone, Run(problem, Options(iterations=1))))
        == together
    )


@pytest.mark.parametrize("family", ["mixed", "meat"])
def test_savings_serve_everyone_once_and_need_little_repair(family):
    problem = routebound.generate(family, customers=300)
    prepared = prepare_search(ProblemData(problem), renumber=False)
    tours = savings_tours(prepared, lambda: False)
    assert sorted(stop for tour in tours for stop in tour.stops) == list(problem.customer_places)
    assert len(tours) < 60
    kinds = {violation.kind for violation in routebound.check(problem, plan_of(problem, tours)).violations}
    assert kinds <= {"fleet"} | ({"window", "shift"} if family == "meat" else set())


def test_no_customers_and_no_vehicles():
    assert routebound.solve(on_a_plane([], [{"id": "van"}]), iterations=10).status == "optimal"
    result = search(on_a_plane([(1, 1), (2, 2)], [{"id": "van", "count": 0}]))
    assert (result.status, result.cost, len(result.unserved)) == ("partial", 0, 2)


def test_a_short_run_improves_where_overloading_the_cheap_vehicles_would_pay_most():
    rng = random.Random(1)
    vehicles = [{"id": "van", "count": 12, "capacity": 5}, {"id": "truck", "capacity": 20, "distance_cost": 40}]
    problem = on_a_plane([(rng.randint(300, 400), rng.randint(0, 100)) for _ in range(120)], vehicles, demand=1)
    assert search(problem, 3_000).cost < search(problem, 0).cost
