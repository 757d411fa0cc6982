"""Map files of every kind, their cache, and the streets to draw. None of this needs the road engine."""

import gzip
import random
import re

import osmium
import pytest

import routebound
from routebound.core.errors import InputError
from routebound.maps import sources, streets
from routebound.maps.preparation import prepared
from routebound.maps.streets import streets_around
from support.drawn_maps import DrawnMap, grid_town

at = DrawnMap().at
ORDERS = [{"id": "a", "address": "Birkenstr. 7"}]
pytestmark = pytest.mark.usefixtures("cache")


def as_pbf(source, path):
    with osmium.SimpleWriter(str(path)) as writer:
        for found in osmium.FileProcessor(source):
            writer.add(found)
    return path.read_bytes()


def from_an_editor(text):
    """Out of order, and with negative ids."""
    head, start, *body, end = re.sub(r'\b(id|ref)="', r'\1="-', text).splitlines()
    random.Random(0).shuffle(body)
    return "\n".join([head, start, *body, end]).encode()


@pytest.mark.parametrize("kind", ["pbf", "gzip", "editor"])
def test_the_content_picks_the_format(town_map, tmp_path, kind):
    contents = {
        "pbf": as_pbf(town_map, tmp_path / "town.osm.pbf"),
        "gzip": gzip.compress(town_map.read_bytes()),
        "editor": from_an_editor(town_map.read_text(encoding="utf-8")),
    }
    (path := tmp_path / "my map").write_bytes(contents[kind])
    problem = routebound.read(ORDERS, depot=at(0, 0), map=path, roads=False)
    assert (problem.customers[0].lat, problem.customers[0].lon) == pytest.approx(at(720, 515))
    assert sorted(street.kind for street in streets_around(problem)) == ["major"] * 3 + ["minor"] * 3


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda pbf, xml: b"", "is empty"),
        (lambda pbf, xml: b"<html>Not found</html>", "is not an OpenStreetMap file"),
        (lambda pbf, xml: b"\x1f\x8b" + xml[:9], "is not an OpenStreetMap file"),
        (lambda pbf, xml: pbf[:-40], "is damaged or cut short"),
        (lambda pbf, xml: pbf[:200] + bytes(50) + pbf[250:], "is damaged or cut short"),
        (lambda pbf, xml: xml[:-200], "is damaged or cut short"),
        (lambda pbf, xml: xml.replace(b'lat="47.0"', b'lat="north"'), "is damaged or cut short"),
        (lambda pbf, xml: b'<osm version="0.6"></osm>', "has no"),
    ],
)
def test_a_bad_map_gets_one_line_and_leaves_nothing(town_map, tmp_path, cache, damage, message):
    (path := tmp_path / "bad.osm.pbf").write_bytes(damage(as_pbf(town_map, tmp_path / "a.pbf"), town_map.read_bytes()))
    for source in (ORDERS, [{"id": "a", "lat": 47.001, "lon": 9.001}]):
        with pytest.raises(InputError, match=f"^{re.escape(str(path))}: {message}[^\n]*$"):
            routebound.read(source, depot=at(0, 0), map=path, roads=False)
    assert not list(cache.glob("maps/*"))


def test_a_missing_map_is_named(tmp_path):
    for path, message in ((tmp_path / "none.pbf", "cannot be read"), (tmp_path, "is a folder"), (7, "is not a path")):
        with pytest.raises(InputError, match=message):
            routebound.locate(ORDERS, map=path)


def test_a_map_is_prepared_once_and_again_when_it_or_the_cache_changes(tmp_path, cache):
    town = grid_town(path := tmp_path / "town.osm")

    def preparations():
        notes = []
        routebound.locate(ORDERS, map=path, on_note=notes.append)
        return sum(note.startswith("prepared") for note in notes)

    assert [preparations(), preparations()] == [1, 0]
    next(cache.glob("maps/*/map.sqlite")).write_bytes(b"half")
    assert [preparations(), preparations()] == [1, 0]
    town.house(5, 5, "99", "Ahornweg")
    town.save(path)
    assert preparations() == 1


def test_a_killed_run_s_draft_is_swept_and_a_failed_build_leaves_none(cache):
    (cache / "maps" / "old.draft").mkdir(parents=True)

    def build(folder, advance):
        (folder / "half").touch()
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        prepared("new", "a part", build, print)
    assert not list(cache.glob("maps/*"))


def test_a_map_works_where_no_cache_can_be_written(town_map, monkeypatch):
    monkeypatch.setenv("ROUTEBOUND_CACHE", str(town_map / "below a file"))
    assert routebound.locate(ORDERS, map=town_map).counts["exact"] == 1


def test_small_streets_go_first_when_there_are_too_many(town_map, monkeypatch):
    problem = routebound.read(ORDERS, depot=at(0, 0), map=town_map, roads=False)
    assert len(streets_around(problem, [at(1500, 1500)])) == 8
    monkeypatch.setattr(streets, "MOST_POINTS", 12)
    assert [street.kind for street in streets_around(problem)] == ["major"] * 3
    assert streets_around(routebound.read(problem.to_dict())) == []


def test_without_an_engine_addresses_still_give_a_plan_and_positions_get_one_line(town_map, monkeypatch):
    monkeypatch.setattr(sources, "engine_lacking", lambda: "roads from a map need Python 3.12")
    problem = routebound.read(ORDERS, depot=at(0, 0), map=town_map)
    assert problem.estimated
    assert "need Python 3.12" in problem.warnings[0]
    with pytest.raises(InputError, match=r"^--map: roads from a map need Python 3\.12$"):
        routebound.read(problem.to_dict(), map=town_map)
