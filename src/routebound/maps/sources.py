"""The options `map`, `osrm` and `geocoder` together: which of them gives the addresses, and which the roads."""

import contextlib
import dataclasses
import functools
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from routebound.core.errors import InputError
from routebound.core.problem import Problem
from routebound.core.problem.model import awaiting_profiles
from routebound.maps.addresses.rows import AddressMatch, Locator, Parts
from routebound.maps.engine import engine_for, engine_lacking
from routebound.maps.map_file import MapFile, open_map
from routebound.maps.map_roads import map_profiles, with_map_roads
from routebound.maps.streets import extent_of


class MapSources:
    """A server comes before the map: a geocoder for addresses, and a road server for the profiles that it names."""

    def __init__(self, map_source: Any, osrm: Any, geocoder: Any, roads: bool, note: Callable[[str], None]) -> None:
        self._note = note
        self._map = None if map_source is None else open_map(map_source)
        self._map_gives_roads = roads
        self._servers: dict[str | None, str] = {}
        if osrm is not None:
            from routebound.maps.osrm import servers_by_profile

            self._servers = servers_by_profile(osrm)
        self.locator = self._locator(geocoder)
        self._map_locates = geocoder is None

    @property
    def give_roads(self) -> bool:
        return None in self._servers or (self._map is not None and self._map_gives_roads and not engine_lacking())

    def awaiting_profiles(self) -> contextlib.AbstractContextManager[None]:
        return awaiting_profiles(None if self._map else set(filter(None, self._servers)))

    def with_roads(self, problem: Problem, rows: Mapping[str, str]) -> Problem:
        """`rows` names places in messages, by id."""
        if self._map:
            problem = self._with_map(problem, self._map, rows)
        for profile, url in self._servers.items():
            from routebound.maps.osrm import with_roads

            problem = with_roads(problem, url, self._note, profile, rows)
        return problem

    def _with_map(self, problem: Problem, map_file: MapFile, rows: Mapping[str, str]) -> Problem:
        profiles = map_profiles(problem, self._servers)
        lacking = engine_lacking() if profiles and self._map_gives_roads else None
        located = self._map_locates and self.locator is not None and bool(self.locator.answers)
        # Without an engine, a map that has placed the addresses still leads to a plan, on straight lines.
        if lacking and not located:
            raise InputError(f"--map: {lacking}")
        extent_of(map_file, self._note)
        problem = problem.with_road_sources(
            dataclasses.replace(problem.road_sources, map_file=map_file.path.absolute())
        )
        if self._map_gives_roads and not lacking:
            return with_map_roads(problem, map_file, profiles, rows, self._note) if profiles else problem
        warnings = list(problem.warnings)
        if lacking:
            warnings.append(f"--map: {lacking}. Until then the map gives only addresses and streets, and no roads")
        # A profile that only the map would have defined falls back to the problem's own travel.
        undefined = set(profiles) - set(problem.profiles or ())
        vehicles = [v.replace(profile=None) if v.profile in undefined else v for v in problem.vehicles]
        return problem.replace(vehicles=vehicles, warnings=list(dict.fromkeys(warnings)))

    def _locator(self, geocoder: Any) -> Locator | None:
        if geocoder is not None:
            from routebound.maps.addresses.nominatim import Nominatim

            server = Nominatim(geocoder, self._note)
            return Locator(server.search, server.name, self._note)
        if self._map is None:
            return None
        return Locator(functools.partial(_search_map, self._map, self._note), self._map.path.name, self._note)


def prepare_map(map_source: Any, on_note: Callable[[str], None] | None = None) -> bool:
    """Streets, addresses and, where there is an engine, the roads of a car. Returns whether there is one."""
    note = on_note or (lambda line: None)
    map_file = open_map(map_source)
    extent_of(map_file, note)
    with contextlib.suppress(InputError):  # a map without addresses still has roads
        _search_map(map_file, note, [])
    if lacking := engine_lacking():
        note(f"--map: {lacking}")
    else:
        engine_for(map_file, "car", note)
    return not lacking


def _search_map(map_file: MapFile, note: Callable[[str], None], addresses: Sequence[Parts]) -> list[AddressMatch]:
    from routebound.maps.addresses.map_search import search_map

    return search_map(map_file, note, addresses)
