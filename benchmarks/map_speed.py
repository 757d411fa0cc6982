"""Time and memory of preparing a map, of a road table and of locating addresses: the figures of docs/maps.md.

python benchmarks/map_speed.py MAP [COPIES]

With COPIES, a larger map is generated from so many copies side by side, each with street names of its own.
Each step runs in a process of its own, on an empty cache. It needs the extra `maps`, and Linux.
"""

import multiprocessing
import os
import random
import re
import resource
import sys
import tempfile
import time
from pathlib import Path

import osmium

import routebound
from routebound.maps.addresses.map_search import search_map
from routebound.maps.addresses.survey import survey_of
from routebound.maps.engine import engine_for
from routebound.maps.map_file import open_map
from routebound.maps.streets import extent_of

PLACES = 1_000
ADDRESSES = 10_000
DEGREES_APART = 0.5
IDS_APART = 10**7


def quiet(_):
    pass


def write_copies(source, copies, target):
    numbers = {}

    def number(kind, old, copy):
        return copy * IDS_APART + numbers.setdefault((kind, old), len(numbers) + 1)

    def tags(found, copy):
        prefix = "".join(random.Random(copy).choices("bdklmnprtaeiou", k=5)) if copy else ""
        return {key: prefix + value if key in ("name", "addr:street") else value for key, value in found.tags}

    with osmium.SimpleWriter(str(target)) as writer:
        for copy in range(copies):
            for node in osmium.FileProcessor(source, osmium.osm.NODE):
                moved = (node.lon + copy * DEGREES_APART, node.lat)
                writer.add_node(node.replace(id=number("n", node.id, copy), location=moved, tags=tags(node, copy)))
        for copy in range(copies):
            for way in osmium.FileProcessor(source, osmium.osm.WAY):
                nodes = [number("n", node.ref, copy) for node in way.nodes]
                writer.add_way(way.replace(id=number("w", way.id, copy), nodes=nodes, tags=tags(way, copy)))


def streets(path):
    extent_of(open_map(path), quiet)


def addresses(path):
    search_map(open_map(path), quiet, [])


def car_roads(path):
    engine_for(open_map(path), "car", quiet)


def table(path, points):
    places = [{"id": str(number), "lat": lat, "lon": lon} for number, (lat, lon) in enumerate(points)]
    routebound.read({"depots": places[:1], "customers": places[1:], "vehicles": [{"id": "van"}]}, map=path)


def locate(path, typed):
    print(" ", routebound.locate([{"address": address} for address in typed], map=path).counts)


def samples(source):
    """Points at houses, and addresses of which each has another random slip."""
    chance = random.Random(0)
    houses = [spot for spot in survey_of(source, quiet).spots if spot.number and spot.street]
    points = [(house.point[0] + chance.random() / 1e4, house.point[1]) for house in chance.choices(houses, k=PLACES)]
    typed = set()
    while len(typed) < ADDRESSES:
        house = chance.choice(houses)
        slip = chance.randrange(len(house.street))
        street = house.street[:slip] + chance.choice("aeilnrst") + house.street[slip:]
        typed.add(f"{street} {house.number}, {house.tagged.postcode} {house.tagged.town}")
    return points, sorted(typed)


def measure(step, *arguments):
    began = time.monotonic()
    step(*arguments)
    seconds = time.monotonic() - began
    # A process inherits its parent's `ru_maxrss`, but not this figure.
    own = int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1])
    kilobytes = max(own, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
    print(f"{step.__name__}: {seconds:.1f} s, {kilobytes / 1024:.0f} MB", flush=True)


def main(source, copies=1):
    points, typed = samples(Path(source))
    with tempfile.TemporaryDirectory() as folder:
        os.environ["ROUTEBOUND_CACHE"] = folder
        path = Path(source)
        if int(copies) > 1:
            write_copies(source, int(copies), path := Path(folder) / "copies.osm.pbf")
        for step, *given in ([streets], [addresses], [car_roads], [table, points], [locate, typed]):
            process = multiprocessing.get_context("spawn").Process(target=measure, args=(step, path, *given))
            process.start()
            process.join()
        cached = sum(file.stat().st_size for file in Path(folder).glob("maps/*/*"))
        print(f"map {path.stat().st_size / 1e6:.1f} MB, cache {cached / 1e6:.0f} MB")


if __name__ == "__main__":
    main(*sys.argv[1:])
