"""Road shapes and streets, on the page, in GeoJSON and in GPX."""

import json
from itertools import pairwise
from xml.etree import ElementTree

import pytest

from routebound.core.problem import Problem
from routebound.core.problem.model import RoadSources
from routebound.report.terminal import result_summary
from support.drawn_maps import DrawnMap

TOWN = DrawnMap()
TOWN.road((0, 0), (400, 0), (400, 300), name="<b>Mill</b> Street")
TOWN.road((0, 0), (0, 300), (400, 300), highway="primary")
DEPOT, SHOP = TOWN.at(0, 0), TOWN.at(400, 300)
EAST_CORNER, NORTH_CORNER = TOWN.at(400, 0), TOWN.at(0, 300)
ROUND_TRIP = [DEPOT, EAST_CORNER, SHOP, NORTH_CORNER, DEPOT]


@pytest.fixture
def on_roads(planned, tmp_path, monkeypatch):
    """A stand-in for the engine, which needs a newer Python, drives east or west before it turns."""

    def shapes(path, profile, points):
        return [[(start[0], end[1])] for start, end in pairwise(points)]

    monkeypatch.setattr("routebound.maps.shapes._from_map", shapes)
    problem = Problem(
        depots=[{"id": "depot", "lat": DEPOT[0], "lon": DEPOT[1]}],
        customers=[{"id": "shop", "lat": SHOP[0], "lon": SHOP[1]}],
        vehicles=[{"id": "van"}],
        distances=[[0, 0.7], [0.7, 0]],
    )
    sources = RoadSources(map_file=TOWN.save(tmp_path / "town.osm"), from_map={None: "car"}, entrances={"car": {}})
    return planned(problem.with_road_sources(sources), [(0, (1,))])


def test_geojson_and_gpx_follow_the_roads_with_credit(on_roads, written):
    collection = json.loads(written(on_roads, "geojson").read_text(encoding="utf-8"))
    assert [(lat, lon) for lon, lat in collection["features"][1]["geometry"]["coordinates"]] == ROUND_TRIP
    assert (collection["attribution"], collection["estimated"]) == ("© OpenStreetMap contributors", False)
    gpx = ElementTree.parse(written(on_roads, "gpx"))
    assert [(float(p.get("lat")), float(p.get("lon"))) for p in gpx.findall(".//{*}trkpt")] == ROUND_TRIP
    assert gpx.find(".//{*}copyright").get("author") == collection["attribution"]
    assert "1.4 km" in result_summary(*on_roads) and "roads from town.osm" in result_summary(*on_roads)


def test_the_page_draws_roads_and_streets_offline(on_roads, opened):
    page = opened(on_roads)
    assert page.run("return routeMap.legs(data.routes[0])[0]") == [pytest.approx(p, abs=1e-5) for p in ROUND_TRIP[:3]]
    assert page.run("return routeMap.streets.streets.map((street) => street.name)") == ["", "<b>Mill</b> Street"]
    canvas = "const canvas = document.querySelector('.leaflet-tile-pane canvas')"
    assert page.run(f"{canvas}; return canvas.getContext('2d').getImageData(0, 0, 999, 999).data.some(Boolean)")
    assert page.texts(".leaflet-control-attribution")[0].endswith("© OpenStreetMap contributors")
    assert page.texts("#streets, .estimates") == []


def test_a_map_takes_new_data_and_tells_of_a_click_on_a_stop(day, opened):
    page = opened(day)
    page.run(
        """routeMap.onStop = (place, route) => (window.clicked = [place, route?.number ?? null]);
        routeMap.setData({ ...data, routes: data.routes.slice(1) });
        routeMap.show();
        routeMap.highlight([3]);"""
    )
    for place, route in ((3, 2), (2, None)):
        page.point_at(place).click().perform()
        assert page.run("return window.clicked") == [place, route]
