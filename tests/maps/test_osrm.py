"""Roads from OSRM: a stand-in that follows the API for the failures, and the real server where it is installed."""

import importlib.util
import json
import socket
import subprocess
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest

import routebound
from routebound.core.errors import InputError
from routebound.core.problem import Problem
from routebound.maps import servers
from routebound.maps.osrm import with_roads
from routebound.maps.shapes import leg_shapes


@pytest.fixture(autouse=True)
def _no_pauses(cache, monkeypatch):
    monkeypatch.setattr(servers, "RETRY_PAUSES", (0, 0, 0))


def problem_at(points):
    places = [{"id": f"p{n}", "lat": lat, "lon": lon} for n, (lat, lon) in enumerate(points)]
    return Problem(depots=places[:1], customers=places[1:], vehicles=[{"id": "van"}])


def along_a_street(count):
    return problem_at([(4.6, -74 - n / 1000) for n in range(count)])


class Handler(BaseHTTPRequestHandler):
    """A thousandth of a degree is 100 m eastwards and 200 m westwards, at 10 m/s."""

    def do_GET(self):
        server, url = self.server, urlsplit(self.path)
        server.requests.append(self.path)
        lons = [float(point.split(",")[0]) for point in url.path.rpartition("/")[2].split(";")]
        query = parse_qs(url.query)
        origins, targets = (
            [lons[int(n)] for n in query[key][0].split(";")] if key in query else lons
            for key in ("sources", "destinations")
        )
        metres = [[round(max(b - a, 2 * (a - b)) * 1e5) for b in targets] for a in origins]
        status, reply = 200, {"code": "Ok", "distances": metres, "durations": (np.array(metres) / 10).tolist()}
        reply["sources"] = [{"distance": 3.0} for _ in origins]
        if len(origins) * len(targets) > server.cells:
            status, reply = 400, {"code": "TooBig", "message": "Too many table coordinates"}
        server.edit(reply)
        self.send_response(server.failures.pop() if server.failures else status)
        self.end_headers()
        self.wfile.write(json.dumps(reply).encode())

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server():
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.failures, server.cells, server.edit = [], [], 10_000, lambda reply: None
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def test_each_profile_has_its_own_server(server):
    data = along_a_street(3).to_dict() | {"vehicles": [{"id": "van"}, {"id": "truck", "profile": "heavy"}]}
    problem = routebound.read(data, osrm=[server.url, f"heavy={server.url}/table/v1/hgv"])
    assert [path.split("/")[3] for path in server.requests] == ["driving", "hgv"]
    assert problem.profiles["heavy"].distances[0, 2] == problem.distances[0, 2] == pytest.approx(0.4)
    with pytest.raises(InputError, match="--osrm heavy=URL"):
        routebound.read(data, osrm=server.url)
    with pytest.raises(InputError, match="no vehicle has the profile 'light'"):
        routebound.read(data, osrm={"heavy": server.url, "light": server.url})


@pytest.mark.parametrize(("count", "cells"), [(3, 10_000), (201, 10_000), (21, 100)])
def test_blocks_join_into_kilometres_and_minutes(server, count, cells):
    server.cells = cells
    roads = with_roads(along_a_street(count), server.url)
    steps = np.arange(count)[None, :] - np.arange(count)[:, None]
    assert roads.distances == pytest.approx(np.where(steps > 0, 0.2 * steps, -0.1 * steps))
    assert roads.durations == pytest.approx(roads.distances * 100 / 60)
    assert max(map(len, server.requests)) < 8000


def test_the_cache_spares_the_server_and_survives_damage(server, tmp_path):
    first = with_roads(along_a_street(4), server.url)
    assert with_roads(along_a_street(4), server.url) == first
    assert len(server.requests) == 1
    next((tmp_path / "cache" / "osrm").iterdir()).write_text('{"code": "O')
    assert with_roads(along_a_street(4), server.url) == first
    assert len(server.requests) == 2


def test_passing_failures_are_retried(server):
    server.failures = [503, 429]
    assert with_roads(along_a_street(2), server.url).distances[0, 1] == 0.2


@pytest.mark.parametrize(("status", "tries"), [(500, 4), (404, 1), (302, 1)])
def test_lasting_failures_are_named_without_the_password(server, status, tries):
    server.failures = [status] * 9
    with pytest.raises(InputError, match=f"HTTP {status}") as error:
        with_roads(along_a_street(2), server.url.replace("//", "//me:secret@"))
    assert len(server.requests) == tries
    assert "secret" not in str(error.value)


def test_null_is_no_road_and_a_little_below_zero_is_zero(server):
    def edit(reply):
        reply["durations"][0][1], reply["distances"][1][0] = None, -0.3

    server.edit = edit
    roads = with_roads(along_a_street(2), server.url)
    assert roads.to_dict()["distances"] == [[0, None], [0, 0]]
    assert "1 legs have no road, such as 'p0' to 'p1'" in roads.warnings[-1]


def test_a_far_snap_is_a_warning(server):
    server.edit = lambda reply: reply["sources"][1].update(distance=2400)
    assert "'p1' (2.4 km)" in with_roads(along_a_street(3), server.url).warnings[-1]


@pytest.mark.parametrize("end", ["sources", "destinations"])
def test_a_far_snap_in_one_block_outlasts_the_others(server, end):
    def edit(reply):
        if len(server.requests) == 2:  # the first of four blocks, after the whole table was refused
            reply[end] = [{"distance": 2400}, {"distance": 0}]

    server.edit, server.cells = edit, 4
    for _ in ("from the server", "from the cache"):
        [warning] = with_roads(along_a_street(4), server.url).warnings
        assert "'p0' (2.4 km)" in warning


@pytest.mark.parametrize(
    ("change", "message"),
    [({"code": "NoSegment"}, "NoSegment"), ({"distances": [[0]]}, "not a table"), ({"durations": "?"}, "not a table")],
)
def test_a_wrong_answer_is_refused_and_not_cached(server, change, message):
    server.edit = lambda reply: reply.update(change)
    with pytest.raises(InputError, match=message):
        with_roads(along_a_street(2), server.url)
    server.edit = lambda reply: None
    assert with_roads(along_a_street(2), server.url).distances[1, 0] == 0.1


def test_the_address_may_name_a_profile_and_a_key(server):
    with_roads(along_a_street(2), f"{server.url}/maps/table/v1/bike?key=k")
    assert server.requests[0].startswith("/maps/table/v1/bike/-74.000000,4.600000;-74.001000,4.600000?key=k&")


def test_it_needs_an_address_and_latitudes(server):
    with pytest.raises(InputError, match="not the address"):
        with_roads(along_a_street(2), "")
    flat = Problem(depots=[{"id": "d", "x": 0, "y": 0}], customers=[], vehicles=[{"id": "van"}])
    with pytest.raises(InputError, match="no lat and lon"):
        with_roads(flat, server.url)


# A one-way square with sides of a hundredth of a degree, anticlockwise from the south-west.
CORNERS = [(4.60, -74.10), (4.60, -74.09), (4.61, -74.09), (4.61, -74.10)]
SIDE_KM = 1.107


def square_map():
    nodes = [f'<node id="{n}" version="1" lat="{lat}" lon="{lon}"/>' for n, (lat, lon) in enumerate(CORNERS, 1)]
    tags = '<tag k="highway" v="primary"/><tag k="oneway" v="yes"/>'
    ways = [f'<way id="{n}" version="1"><nd ref="{n}"/><nd ref="{n % 4 + 1}"/>{tags}</way>' for n in range(1, 5)]
    return f'<?xml version="1.0"?><osm version="0.6">{"".join(nodes + ways)}</osm>'


@pytest.fixture(scope="module")
def real_url(tmp_path_factory):
    if (package := importlib.util.find_spec("osrm")) is None:
        pytest.skip("osrm-bindings is not installed")
    home, folder = Path(package.origin).parent, tmp_path_factory.mktemp("map")
    (folder / "map.osm").write_text(square_map())
    for tool, *arguments in (("extract", "-p", home / "share/profiles/car.lua", "map.osm"), ("contract", "map.osrm")):
        subprocess.run([home / f"bin/osrm-{tool}", *arguments], cwd=folder, check=True, capture_output=True, timeout=60)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = [home / "bin/osrm-routed", "-i", "127.0.0.1", "-p", str(port), "-t", "1", "map.osrm"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as process:
        for _ in range(200):
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.05)
        yield f"http://127.0.0.1:{port}"
        process.kill()


def test_real_osrm_goes_round_the_one_way_square(real_url):
    roads = with_roads(problem_at([(4.60, -74.095), (4.605, -74.09), (4.62, -74.095)]), real_url)
    assert roads.distances[0].tolist() == pytest.approx([0, SIDE_KM, 2 * SIDE_KM], rel=0.01)
    assert roads.distances[1, 0] == pytest.approx(3 * SIDE_KM, rel=0.01)
    assert 0.5 < roads.durations[0, 1] < 3
    assert "'p2' (1.1 km)" in roads.warnings[-1]


def test_real_osrm_answers_in_blocks(real_url):
    roads = with_roads(problem_at([(4.60, -74.099 + n * 4e-5) for n in range(201)]), real_url)
    assert roads.distances[0] == pytest.approx(np.arange(201) * SIDE_KM / 250, abs=0.005)


def test_real_osrm_with_places_off_its_map_is_refused(real_url):
    with pytest.raises(InputError, match="every place is far"):
        with_roads(problem_at([(-74.095, 4.60), (-74.09, 4.605)]), real_url)


def test_real_osrm_gives_a_shape_for_each_leg_of_a_long_route(real_url):
    roads = with_roads(problem_at([(4.60, -74.099 + n * 4e-5) for n in range(150)]), real_url)
    *along, back = leg_shapes(roads, "van", [*range(150), 0])
    assert len(along) == 149
    assert all(abs(lon - leg[0][1]) < 5e-5 for leg in along for _, lon in leg)
    assert [point for point in back if point in CORNERS] == CORNERS[1:] + CORNERS[:1]


def test_a_server_without_routes_gives_no_shapes_and_its_address_is_not_saved(server):
    roads = with_roads(along_a_street(3), server.url.replace("//", "//me:secret@"))
    assert leg_shapes(roads, "van", [0, 1, 2, 0]) is None
    assert server.requests[-1].startswith("/route/v1/driving/")
    assert "secret" not in json.dumps(roads.to_dict()) + repr(roads) + repr(roads.road_sources)
