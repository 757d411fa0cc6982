"""Roads from a map file. These need Python 3.12 and the extra `maps`."""

import json
import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

import routebound
from routebound.cli.main import main
from routebound.core.errors import InputError
from routebound.maps.engine import engine_lacking
from routebound.maps.geometry import metres_between
from routebound.maps.shapes import leg_shapes
from support.drawn_maps import DrawnMap, grid_town

pytestmark = pytest.mark.skipif(engine_lacking() is not None, reason=str(engine_lacking()))
at = DrawnMap().at


def day(*points, profiles=(None,)):
    places = [{"id": f"p{n}", "lat": lat, "lon": lon} for n, (lat, lon) in enumerate(points)]
    vehicles = [{"id": profile or "van", "profile": profile} for profile in profiles]
    return {"depots": places[:1], "customers": places[1:], "vehicles": vehicles}


@pytest.fixture(scope="module")
def valley(tmp_path_factory):
    """The grid town, and east of it two ways round: a cycle path, then a low bridge. Some roads lead nowhere."""
    town = grid_town()
    town.road((1500, 0), (2500, 0), highway="cycleway")
    town.road((1500, 500), (2500, 500), maxheight="3")
    town.road((1500, 1500), (2500, 1500), (2500, 500), (2500, 0), (2600, 0))
    town.road((0, 1500), (0, 1700), oneway="yes")
    town.road((0, 3000), (500, 3000))
    folder = tmp_path_factory.mktemp("valley")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ROUTEBOUND_CACHE", str(folder / "cache"))
        yield town.save(folder / "valley.osm")


def test_distances_follow_the_streets_and_shapes_have_their_length(valley):
    problem = routebound.read(day(at(250, 0), at(500, 750), at(1250, 1010), at(250, 0)), map=valley)
    assert problem.distances[0].tolist() == pytest.approx([0, 1, 2, 0], abs=0.01)
    assert 10 < 60 * problem.distances[0, 2] / problem.durations[0, 2] < 55
    assert problem.on_roads and not problem.estimated and not problem.warnings
    path = [0, 1, 2, 3, 0]
    for leg, start, end in zip(leg_shapes(problem, "van", path), path, path[1:], strict=False):
        assert sum(map(metres_between, leg, leg[1:])) == pytest.approx(1000 * problem.distances[start, end], abs=25)
        assert leg[0] == (problem.places[start].lat, problem.places[start].lon)


def test_each_profile_takes_its_own_roads(valley):
    problem = routebound.read(day(at(1400, 0), at(2550, 0), profiles=(None, "Truck", "cargo bike")), map=valley)
    lengths = [problem.roads_of(vehicle).distances[0, 1] for vehicle in problem.vehicles]
    assert lengths == pytest.approx([2.15, 4.15, 1.15], abs=0.02)
    assert max(lat for lat, _ in leg_shapes(problem, "Truck", [0, 1])[0]) == pytest.approx(at(0, 1500)[0], abs=1e-5)
    with pytest.raises(InputError, match="'boat'; write car, truck or bicycle"):
        routebound.read(day(at(0, 0), at(500, 0), profiles=["boat"]), map=valley)


def test_a_dead_end_is_served_from_the_corner_and_an_island_is_named(valley):
    problem = routebound.read(day(at(250, 0), at(750, 0), at(0, 1600), at(250, 3000)), map=valley)
    walk, island = problem.warnings
    assert "'p2' (100 m)" in walk
    assert island.startswith("cut off") and "'p3'" in island and "'p2'" not in island
    assert np.isfinite(problem.distances[:3, :3]).all()
    assert np.isinf(problem.distances[0, 3])
    assert leg_shapes(problem, "van", [2, 0])[0][1] == pytest.approx(at(0, 1500), abs=1e-5)
    with pytest.raises(InputError, match="no road joins the depot 'p0'"):
        routebound.read(day(at(250, 3000), at(750, 0), at(250, 0)), map=valley)


@pytest.mark.parametrize(
    ("points", "message"),
    [
        ([at(0, 0), at(500, 0), at(9000, 0), at(0, -900)], r"outside this map \(lat 47.00 to 47.03.*'p2' at .*'p3' at"),
        ([at(0, 0), at(500, 0)[::-1]], r"look swapped in 'p1' at 9.0"),
        ([at(0, 0)[::-1], at(500, 0)[::-1]], r"look swapped in 'p0' .*'p1'"),
        ([(4.6, -74.1), (4.7, -74.1)], "none of the places"),
    ],
)
def test_places_off_the_map_get_one_message(valley, points, message):
    with pytest.raises(InputError, match=message) as error:
        routebound.read(day(*points), map=valley)
    assert "\n" not in str(error.value)


def test_messages_give_the_rows_of_a_table(valley):
    rows = [["id", "lat", "lon"], ["a", *at(500, 0)], ["b", *at(20000, 0)]]
    with pytest.raises(InputError, match=r"row 3 \('b'\)"):
        routebound.read(rows, depot=at(0, 0), map=valley)


def test_a_map_of_footpaths_is_refused_for_a_car(tmp_path, cache):
    park = DrawnMap()
    park.road((0, 0), (500, 0), highway="footway")
    with pytest.raises(InputError, match="no road that a car may use"):
        routebound.read(day(at(0, 0), at(500, 0)), map=park.save(tmp_path / "park.osm"))
    assert not [path for path in cache.glob("maps/*car*") if path.is_dir()]


def test_addresses_end_in_a_plan_drawn_on_roads(valley, tmp_path, capsys):
    orders = tmp_path / "orders.csv"
    orders.write_text("Order,Address\nA,Birkenstr. 7\nB,muehlgasse 12\nC,Nowhere Road 1\n", encoding="utf-8")
    outputs = [f"--out={tmp_path / name}" for name in ("plan.json", "plan.geojson")]
    with pytest.raises(SystemExit) as exit_:
        main(["solve", str(orders), f"--map={valley}", "--depot=Ahornweg 1", "--method=mip", *outputs])
    assert exit_.value.code == 0, capsys.readouterr().err
    result = routebound.read_result(tmp_path / "plan.json")
    assert result.status == "optimal"
    assert {stop.id for route in result.routes for stop in route.stops} == {"A", "B"}
    assert "row 4 ('C') 'Nowhere Road 1'" in result.warnings[0]
    features = json.loads((tmp_path / "plan.geojson").read_text(encoding="utf-8"))["features"]
    [line] = [feature["geometry"]["coordinates"] for feature in features if feature["properties"]["kind"] == "route"]
    assert len(line) > 10


def reader(path):
    code = "import json, sys, routebound; print(routebound.read(json.loads(sys.argv[1]), map=sys.argv[2]).distances)"
    arguments = [sys.executable, "-c", code, json.dumps(day(at(250, 0), at(750, 0))), path]
    return subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def test_two_runs_at_once_share_one_preparation(town_map, cache):
    answers = [run.communicate(timeout=100) for run in [reader(town_map), reader(town_map)]]
    assert answers[0] == answers[1] and "0.5" in answers[0][0]
    assert len([path for path in cache.glob("maps/*") if path.is_dir()]) == 2


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_an_interrupted_run_leaves_nothing_half_built(town_map, cache, name):
    with reader(town_map) as run:
        while run.poll() is None and not list(cache.glob("maps/*car*.draft/*")):
            time.sleep(0.001)
        run.send_signal(getattr(signal, name))
        run.communicate(timeout=100)
    assert run.returncode != 0
    assert all((folder / "sizes.json").exists() for folder in cache.glob("maps/*") if folder.is_dir())
    assert not list(cache.glob("maps/*.draft"))
