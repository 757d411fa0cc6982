"""A reason names what is scarce, with units, and re-planning says what it moved."""

import pytest

import routebound
from routebound import Problem, Route
from routebound.core.result import Unserved
from routebound.orchestration.reasons.groups import like_reasons

MORNING = {"shift": [480, 720], "count": 1}


def day(*customers, vehicles=({"id": "van", "count": 1},), **top):
    places = [{"id": f"c{k}", "x": 10 + k, "y": 0} | customer for k, customer in enumerate(customers)]
    return Problem(depots=[{"id": "d", "x": 0, "y": 0}], customers=places, vehicles=vehicles, **top)


def reasons(problem, **options):
    return [customer.reason for customer in routebound.solve(problem, iterations=200, **options).unserved]


@pytest.mark.parametrize(
    ("need", "fitter", "mate", "words"),
    [
        ({"skills": ["gas", "van"]}, {"skills": ["gas", "van"]}, {"skills": ["van"]}, "has the skill 'gas'"),
        ({"vehicles": ["fitter"]}, {}, {}, "may call"),
        ({"demand": 5}, {}, {"capacity": 4}, "can carry its load"),
    ],
)
def test_a_reason_names_what_is_scarce(need, fitter, mate, words):
    fleet = [MORNING | fitter | {"id": "fitter"}, MORNING | mate | {"id": "mate", "count": 3}]
    (reason,) = reasons(day(*[need | {"service": 150}] * 2, vehicles=fleet, clock=True))
    assert reason.startswith(f"only 'fitter' {words}, and is full: ")
    assert "service 150 min" in reason


def test_with_priorities_a_reason_does_not_deny_that_more_could_be_served():
    fleet = [{"id": "van", "count": 1, "capacity": 10}]
    problem = day({"demand": 10, "priority": 1}, {"demand": 5}, {"demand": 5}, vehicles=fleet, load_units=["kg"])
    for reason in reasons(problem):
        assert reason.startswith("total demand 20 kg against fleet capacity 10 kg")
        assert reason.endswith("no plan does better by priority")


def test_a_reason_names_keep():
    fleet = [{"id": "van", "count": 1, "shift": [0, 100]}]
    problem = day({"service": 35}, {"service": 35}, {"service": 30, "priority": 3}, vehicles=fleet)
    (reason,) = reasons(problem, start=[Route("van", ["c0", "c1"])], keep=True)
    assert "--keep" in reason


def test_a_reason_names_the_margin_only_where_that_is_the_cause():
    problem = day({"windows": [[0, 15]]}, {"skills": ["crane"]}, margin=10)
    assert ["--margin" in reason for reason in reasons(problem)] == [True, False]


def test_limits_have_units_on_the_earth():
    places = [{"id": "d", "lat": 47, "lon": 9}, {"id": "far", "lat": 47.5, "lon": 9}]
    for limit, words in (
        ("max_distance", "144.55 km long, against the distance limit 50 km"),
        ("max_duration", "50 min"),
    ):
        problem = Problem(depots=places[:1], customers=places[1:], vehicles=[{"id": "van", "speed": 60, limit: 50}])
        assert reasons(problem)[0].endswith(words)


def moves(problem, start):
    notes = routebound.solve(problem, start=start, keep=True, iterations=50).notes
    return [note.partition("order: ")[2] for note in notes if "moved" in note]


def test_keep_names_the_stops_whose_times_moved(tmp_path):
    kept = [{"x": 10, "service": 30}, {"x": 20, "y": 10, "service": 30}, {"x": 20, "y": 30}]
    new = {"x": 5, "service": 30, "demand": 1, "release": 600, "windows": [[600, 620]]}
    fleet = [{"id": "van", "count": 1, "shift": [480, 1080]}]
    start = [Route("van", ["c0", "c1", "c2"])]
    before = routebound.solve(day(*kept, vehicles=fleet, clock=True), start=start, keep=True, iterations=50)
    assert not moves(day(*kept, vehicles=fleet, clock=True), before)
    assert moves(day(*kept, new, vehicles=fleet, clock=True), start) == ["'c0', 'c1', 'c2' 150 min later."]

    cancelled = day(*kept, vehicles=fleet, clock=True).subset([1, 3])
    (tmp_path / "before.json").write_text(before.to_json(), encoding="utf-8")
    assert moves(cancelled, before) == moves(cancelled, tmp_path / "before.json") == ["'c2' 33 min sooner."]


def test_like_reasons_are_grouped_with_their_ranges():
    heavy = [{"demand": demand} for demand in (12, 100, 40.5)]
    closed = [{"windows": [[0, closes]], "x": 500} for closes in (545, 600)]
    long = [{"service": service} for service in (150, 160, 170)]
    fleet = [MORNING | {"id": "van 1", "capacity": 10}]
    problem = day(*heavy, *closed, *long, vehicles=fleet, clock=True, load_units=["kg"])
    groups = like_reasons(routebound.solve(problem, iterations=200).unserved)
    assert [(len(group.ids), group.reason.split(";")[0]) for group in groups] == [
        (3, "demand 12 to 100 kg against the largest capacity 10 kg"),
        (2, "earliest arrival 16:20, but it closes at 09:05 to 10:00"),
        (2, "no room or time was found for it beside the other customers on 1 route"),
    ]


def test_reasons_that_name_other_things_stay_apart():
    texts = [
        "no vehicle has the skill 'class 1'",
        "no vehicle has the skill 'class 2'",
        "from depot '7'",
        "from depot '8'",
    ]
    assert len(like_reasons(Unserved(id="c", reason=text, proven=True) for text in texts)) == 4
