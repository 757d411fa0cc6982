"""Look addresses up in a map file."""

import functools
import threading
from collections.abc import Sequence
from pathlib import Path

from routebound.maps.addresses.gazetteer import Gazetteer, store
from routebound.maps.addresses.matching import Matcher
from routebound.maps.addresses.rows import AddressMatch, Parts
from routebound.maps.addresses.survey import survey_of
from routebound.maps.database import new_database, opened_database
from routebound.maps.map_file import MapFile
from routebound.maps.preparation import Advance, Note

# Raised whenever what is stored changes, so that older caches are not read.
_PART = "addresses-1"
# Threads share a gazetteer, which has one connection at a time.
_IN_USE = threading.Lock()


def search_map(map_file: MapFile, note: Note, addresses: Sequence[Parts]) -> list[AddressMatch]:
    folder = map_file.part(_PART, "the addresses", functools.partial(_build, map_file), note)
    with _IN_USE, opened_database(folder) as database:
        gazetteer = _gazetteer(folder)
        gazetteer.database = database
        return list(map(Matcher(gazetteer).match, addresses))


@functools.lru_cache(maxsize=2)
def _gazetteer(folder: Path) -> Gazetteer:
    with opened_database(folder) as database:
        return Gazetteer(database)


def _build(map_file: MapFile, source: Path, folder: Path, advance: Advance) -> None:
    survey = survey_of(source, advance)
    if not any(spot.street for spot in survey.spots):
        raise map_file.refusal("has no addresses and no named streets")
    with new_database(folder) as database:
        store(survey, database)
