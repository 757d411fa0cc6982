"""Look addresses up on the user's own Nominatim server, within its usage policy."""

import contextlib
import json
import math
import os
import sqlite3
import threading
import time
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import httpx

from routebound.core.errors import InputError
from routebound.core.run.deadline import outside_time_limit
from routebound.maps.addresses.gazetteer import Gazetteer, store
from routebound.maps.addresses.matching import NO_STREET, Matcher
from routebound.maps.addresses.rows import AddressMatch, Parts, no_match
from routebound.maps.addresses.survey import MapSurvey, SpotKind, SurveyedSpot, Tagged
from routebound.maps.addresses.words import texts_in
from routebound.maps.geometry import Point
from routebound.maps.preparation import Note, progress_bar
from routebound.maps.servers import NoAnswer, WebService

# The policy allows one request a second, from one thread. The owner of a server may allow more.
_PAUSE_VARIABLE = "ROUTEBOUND_GEOCODER_PAUSE"
_PAUSE_SECONDS = 1.0
_LONGEST_RETRY_AFTER = 60
_CANDIDATES = 5
# Nominatim's `place_rank` of a street. A town or a postcode ranks lower, and is no position for a delivery.
_STREET_RANK = 26
_STREET_KEYS = ("road", "pedestrian", "square", "place", "hamlet", "village")
_TOWN_KEYS = ("city", "town", "village", "municipality")
_DISTRICT_KEYS = (*_TOWN_KEYS, "suburb", "city_district", "borough", "quarter", "neighbourhood", "hamlet")
_REGION_KEYS = ("county", "state", "country", "country_code")
_ONE_AT_A_TIME = threading.Lock()


class _Candidate(NamedTuple):
    point: Point
    wording: str
    name: str
    details: Mapping[str, str]


class Nominatim(WebService):
    _last_answer = -math.inf

    def __init__(self, url: Any, note: Note) -> None:
        super().__init__(url, "--geocoder", "http://localhost:8080", "geocoder")
        self._note = note
        try:
            self._pause = min(max(0.0, float(os.environ.get(_PAUSE_VARIABLE, _PAUSE_SECONDS))), _LONGEST_RETRY_AFTER)
        except ValueError:
            raise InputError(f"{_PAUSE_VARIABLE}: is not a number; write the seconds between requests") from None

    def search(self, addresses: Sequence[Parts]) -> list[AddressMatch]:
        matches = []
        with outside_time_limit(), progress_bar(f"Asking {self.name}") as advance:
            for parts in addresses:
                matches.append(_judged(parts, self._candidates(parts)))
                advance(len(matches) / len(addresses))
        self._note(f"{self.name}: {self.asked:,} requests, {self.cached:,} answers from the cache")
        return matches

    def get(self, url: httpx.URL) -> httpx.Response:
        with _ONE_AT_A_TIME:
            time.sleep(max(0.0, Nominatim._last_answer + self._pause - time.monotonic()))
            try:
                reply = super().get(url)
                wait = reply.headers.get("Retry-After", "")
                time.sleep(min(int(wait), _LONGEST_RETRY_AFTER) if wait.isdecimal() else 0)
                return reply
            finally:
                Nominatim._last_answer = time.monotonic()

    def _candidates(self, parts: Parts) -> list[_Candidate]:
        path = self.address.path.rstrip("/")
        url = self.address.copy_with(path=path if path.endswith(("/search", "/search.php")) else f"{path}/search")
        query: dict[str, str | int] = {
            "q": _as_text(parts),
            "format": "jsonv2",
            "addressdetails": 1,
            "limit": _CANDIDATES,
        }
        try:
            return self.answer(url.copy_merge_params(query), self._parsed)
        except NoAnswer as trouble:
            fix = "see that a Nominatim server runs at that address; the answers so far are kept"
            raise InputError(f"{self.name}: gave no answer ({trouble}); {fix}") from None

    def _parsed(self, content: bytes) -> list[_Candidate]:
        with contextlib.suppress(ValueError, TypeError, KeyError, AttributeError):
            reply = json.loads(content)
            found = [_candidate(entry) for entry in reply if int(entry.get("place_rank", _STREET_RANK)) >= _STREET_RANK]
            if isinstance(reply, list) and all(abs(c.point[0]) <= 90 and abs(c.point[1]) <= 180 for c in found):
                return found
        raise InputError(f"{self.name}: its answer is not a list of places; see that it is a Nominatim server")


def _candidate(entry: Any) -> _Candidate:
    details = {key: str(value) for key, value in (entry.get("address") or {}).items()}
    point = (float(entry["lat"]), float(entry["lon"]))
    return _Candidate(point, str(entry.get("display_name", "")), str(entry.get("name") or ""), details)


def _as_text(parts: Parts) -> str:
    street = " ".join(parts[kind] for kind in ("address", "street", "number") if kind in parts)
    town = " ".join(parts[kind] for kind in ("postcode", "town") if kind in parts)
    return ", ".join(filter(None, [street, town, parts.get("region"), parts.get("country")]))


def _judged(parts: Parts, candidates: Sequence[_Candidate]) -> AddressMatch:
    """A geocoder answers with its best guess, however poor. So its answers are matched like a very small map."""
    if not candidates:
        return no_match("is not known to the geocoder")
    spots = [spot for candidate in candidates if (spot := _spot(candidate)).street]
    if not spots:
        return _judged_by_wording(parts, candidates)
    with contextlib.closing(sqlite3.connect(":memory:")) as database:
        store(MapSurvey(spots), database)
        match = Matcher(Gazetteer(database)).match(parts)
    if chosen := [candidate for candidate in candidates if candidate.point == match.point]:
        return match._replace(found=chosen[0].wording or match.found)
    # The server knows names that its answer does not show: other languages, and buildings.
    if len(candidates) == 1 and match.doubt == NO_STREET:
        return AddressMatch("street", candidates[0].point, candidates[0].wording, "the street's name differs")
    return match


def _judged_by_wording(parts: Parts, candidates: Sequence[_Candidate]) -> AddressMatch:
    typed = set(texts_in(_as_text(parts)))
    first = candidates[0]
    if len(candidates) == 1 and typed <= set(texts_in(first.wording)) and any(map(str.isdigit, typed)):
        return AddressMatch("exact", first.point, first.wording)
    return AddressMatch("street", first.point, first.wording, "the geocoder's answer does not confirm the address")


def _spot(candidate: _Candidate) -> SurveyedSpot:
    details = candidate.details

    def values(keys: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(details[key] for key in keys if key in details)

    number = details.get("house_number", "")
    streets = values(_STREET_KEYS if number else _STREET_KEYS[:3])
    town = next(iter(values(_TOWN_KEYS)), "")
    # Without a town in the details, the rest of the wording must tell.
    districts = values(_DISTRICT_KEYS) or tuple(sorted(set(candidate.wording.split(", ")) - set(details.values())))
    tagged = Tagged(town, districts, values(_REGION_KEYS), postcode=details.get("postcode", ""))
    kind = SpotKind.HOUSE if number else SpotKind.STREET
    return SurveyedSpot(next(iter(streets), ""), number, candidate.name, candidate.point, kind, tagged)
