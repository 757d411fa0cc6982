import math

import pytest

import routebound
from routebound.core.problem import Problem
from routebound.core.result import Moment, Result
from routebound.report.figures import share
from routebound.report.headline import cost_parts, headline
from routebound.report.page.axis import axis_over
from routebound.report.page.positions import positions
from routebound.report.study.files import write_study
from routebound.report.terminal import result_summary
from support.pages import Page
from support.tiny import tiny_problem


def test_page_says_what_is_left_out_and_streets_are_off(day, opened):
    page = opened(day)
    assert page.texts(".headline") == ["This plan costs 50, but it is incomplete: visits to 1 customer are left out."]
    assert page.texts("#left-out td") == ["Too heavy d", day[1].unserved[0].reason, "proven"]
    assert page.texts(".meter") == ["5.5 of 10", "9 of 10"]
    assert "23:40\N{EN DASH}00:30 +1d" in page.texts(".route")[1]
    assert page.run("return document.getElementById('streets').checked") is False


def test_like_reasons_stand_together(planned, opened):
    customers = [{"id": f"c{k}", "x": k, "y": 0, "demand": 10 + k} for k in range(1, 13)]
    problem = Problem(depots=[{"id": "d", "x": 0, "y": 0}], vehicles=[{"id": "v", "capacity": 10}], customers=customers)
    case = planned(problem, [])
    who, reason, _ = opened(case).texts("#left-out td")
    assert who.startswith("12 customers: c1, c2") and "11 to 22" in reason
    assert f"c10, and 2 more: {reason}" in result_summary(*case)
    assert f"c12: {reason}" in result_summary(*case, full=True)


def test_choosing_a_route_highlights_it_everywhere(day, opened):
    page = opened(day)
    assert page.texts(".sheet, .stops, .stop-number") == []
    page.click(".route[data-route='1']")
    assert page.texts(".route.chosen .chip, .track.chosen .chip") == ["1", "1"]
    assert page.texts(".stop-number") == ["1", "2"]
    assert page.texts(".stops span") == ["1. 007", "2. Café", "Back to the depot"]
    assert page.texts(".sheet tr:nth-child(3) td")[3:7] == ["07:10", "50 min", "08:00", "08:15"]
    page.click("#show-all")
    assert page.texts(".chosen") == []
    page.point_at(3).click().perform()
    assert page.texts(".route.chosen .chip, .track.chosen .chip") == ["2", "2"]


def test_reloads_are_shown_and_are_no_stops(trips, opened):
    page = opened(trips)
    tiles = dict(zip(page.texts(".tiles dt"), page.texts(".tiles dd"), strict=True))
    assert (tiles["Routes"], tiles["Trips"], tiles["Stops"]) == ("2", "4", "6")
    assert page.texts(".meter") == ["peak 9 of 10 kg", "peak 6 of 6 kg"]
    assert page.texts(".key.trip") == ["Trip 1", "Trip 2"]
    page.click(".route[data-route='1']")
    assert page.texts(".stop-number, .reload-mark") == ["1", "2", "3", "Reload"]
    assert page.texts(".stops span") == ["1. a", "2. b", "Reload at yard", "3. c", "Back to the depot"]
    assert len(page.texts(".chosen path.reload")) == 2
    assert page.texts(".reload-row td")[:7] == [
        "Reload",
        "yard for trip 2",
        "any time",
        "09:50",
        "10 min",
        "10:00",
        "10:15",
    ]
    assert [text for text in page.texts(".on-board") if text] == ["8 kg", "3 kg", "9 kg", "7 kg", "0 kg"]
    widths = "[...document.querySelectorAll('.sheet tr')].map((r) => [...r.cells].reduce((n, c) => n + c.colSpan, 0))"
    assert set(page.run(f"return {widths}")) == {12}


def test_the_map_tells_trips_apart(trips, opened):
    page = opened(trips)
    shown = "(points) => points.map((point) => data.points.indexOf(point))"
    trip = f"(trip) => [trip.between, ...trip.depotLegs].map({shown})"
    assert page.run(f"return data.routes.map((route) => routeMap.trips(route).map({trip}))") == [
        [[[2, 3], [0, 2], [3, 1]], [[], [1, 4], [4, 0]]],
        [[[], [0, 5], [5, 0]], [[6, 7], [0, 6]]],
    ]
    lines = "routeMap.drawn.getLayers().filter((layer) => layer instanceof L.Polyline)"
    assert page.run(f"return {lines}.map((line) => line.options.dashArray)")[:4] == [None, None, "12 8", "12 8"]
    page.point_at(4).perform()
    assert "Route 1 (van), trip 2 of 2, stop 3, at 10:45" in page.texts(".leaflet-tooltip")[-1]


def test_print_view_is_a_page_for_each_driver(day, opened):
    page = opened(day)
    assert page.printed_pages() == 2
    page.click(".track[data-route='2']")
    assert page.printed_pages() == 1


def test_week_has_a_day_switch_and_a_calendar(week, opened):
    page = opened(week)
    assert [text.split()[0] for text in page.texts(".days button")] == ["Mon", "Tue", "Wed", "overflow"]
    assert (page.texts(".route .chip"), page.texts(".notice")) == (["1"], [])
    page.click(".days [data-show-day='Tue']")
    assert page.texts(".route, .empty") == ["No routes on this day."]
    page.click(".calendar [data-route='3']")
    assert page.texts(".route .chip") == ["3"]
    assert "not a real day" in page.texts(".notice")[0]
    page.click(".days [data-show-day='Wed']")
    assert page.printed_pages() == 1


def test_names_stay_text(odd_names, opened):
    page = opened(odd_names)
    page.point_at(7).perform()
    assert page.texts(".leaflet-tooltip b") == [page.browser.title] == ["</script><img src=x>"]
    page.click(".route")
    assert page.texts(".sheet td:nth-child(2) b")[1:-1] == [customer.name for customer in odd_names[0].customers]
    assert page.run("return document.images.length") == 0


def test_results_without_routes(day, planned, opened):
    assert opened(planned(day[0], None)).texts(".headline, .empty") == ["No plan was found.", "No routes."]
    lone_depot = Problem(depots=[{"id": "d"}], vehicles=[{"id": "v"}], customers=[], distances=[[0]])
    assert opened(planned(lone_depot, [], bound=0)).texts(".badge") == ["Proven best"]


def test_a_thousand_stops_make_a_light_page(planned, opened):
    customers = [{"id": str(k), "x": k % 40, "y": k // 40, "service": 1} for k in range(1, 1001)]
    problem = Problem(depots=[{"id": "0", "x": 20, "y": -5}], vehicles=[{"id": "van"}], customers=customers)
    page = opened(planned(problem, [(0, tuple(range(k, k + 20))) for k in range(1, 1001, 20)], bound=2000))
    assert len(page.texts("body *")) < 1500
    assert page.texts("#progress .key") == ["Best plan", "Lower bound"]


def test_study_page_plots_a_dot_for_each_run(browser, tmp_path, monkeypatch):
    monkeypatch.setattr("routebound.study.journal.cache_folder", lambda _: tmp_path)
    problem = routebound.generate("soft", customers=4).replace(name="<img src=x>")
    write_study(routebound.validate(problem, seeds=3, iterations=50), tmp_path / "study.html")
    page = Page(browser, tmp_path / "study.html")
    assert len(page.texts(".plot .dot")) == 3
    assert "<img src=x>" in page.texts("td")
    assert browser.get_log("browser") == []


def test_headline_gives_cost_bound_and_gap(planned):
    problem = Problem(
        depots=[{"id": "d", "x": 0, "y": 0}],
        vehicles=[{"id": "v", "fixed_cost": 10}],
        customers=[{"id": "a", "x": 3, "y": 4}],
        weights={"fleet": 2},
    )
    _, result = planned(problem, [(0, (1,))], bound=20)
    assert "costs 30. No plan can cost less than 20, so a better one could save at most 33.34%." in headline(result)
    assert cost_parts(result) == [("Distance", 10), ("Vehicles used", 20)]
    assert "proven" in headline(planned(problem, [(0, (1,))], bound=30)[1])
    assert "keep the margin" in headline(result.model_copy(update={"margin": 10}))
    assert "No lower bound" in headline(planned(problem, [(0, (1,))])[1])


@pytest.mark.parametrize(
    ("halfway", "advice"),
    [((30, 20), "unlikely to help"), ((30, 15), "bound was still rising"), ((40, 20), "still getting cheaper")],
)
def test_a_wide_gap_is_explained_with_whether_more_time_would_help(halfway, advice):
    history = [Moment(seconds=2, cost=halfway[0], bound=halfway[1]), Moment(seconds=9, cost=30, bound=20)]
    result = Result(status="feasible", cost=30, bound=20, gap=1 / 3, routes=(), seconds=10, history=history)
    assert advice in headline(result)
    assert "more time" not in headline(result.model_copy(update={"bound": 29.9, "gap": 0.003}))


def test_at_most_is_never_rounded_down():
    assert [share(gap, upwards=True) for gap in (0, 0.00001, 0.07, 0.01231)] == ["0.00%", "0.01%", "7.00%", "1.24%"]


def test_a_sketch_keeps_the_shape_of_the_distances():
    corners = [(0, 0), (30, 0), (0, 40), (30, 40), (15, 20)]
    problem = Problem(
        depots=[{"id": "0"}],
        vehicles=[{"id": "v"}],
        customers=[{"id": str(k)} for k in range(1, 5)],
        distances=[[math.dist(a, b) for b in corners] for a in corners],
    )
    kind, points = positions(problem)
    assert kind == "sketch"
    assert [math.dist(points[0], point) for point in points] == pytest.approx([0, 750, 1000, 1250, 625], abs=0.01)


@pytest.mark.parametrize("seed", range(12))
def test_any_problem_gets_finite_positions(seed):
    problem = tiny_problem(seed)
    nowhere = {"x": None, "y": None}
    if problem.distances is not None:
        problem = problem.replace(customers=[customer.replace(**nowhere) for customer in problem.customers])
    assert all(0 <= value <= 1000 for point in positions(problem)[1] for value in point)


@pytest.mark.parametrize("values", [[], [0], [5, 5], [0.001, 0.002], [412, 1075], [1e12, 1e12 + 1]])
@pytest.mark.parametrize("clock", [False, True])
def test_an_axis_covers_its_values_in_a_few_steps(values, clock):
    axis = axis_over(values, clock=clock)
    assert all(axis.low <= value <= axis.high for value in values)
    assert 2 <= len(axis.ticks) <= 7
