"""What a driver needs beside the schedule: whom to find and how, what to load, and all events in their order."""

import functools
import re
from typing import Literal, NamedTuple
from urllib.parse import urlencode

from routebound.core.problem import Problem
from routebound.core.problem.parts import FrozenDict, Place, VehicleType
from routebound.core.result import TakenBreak
from routebound.instances.sheets.columns.contact import Contact, contact_of
from routebound.report.cargo import Load, total
from routebound.report.itinerary import Itinerary, ItineraryStop, label

# This address opens the phone's app where there is one, and a web page on any other device.
_DIRECTIONS = "https://www.google.com/maps/dir/?"
# Five digits or more, with what people write between them. A spaced slash or dash parts two whole numbers.
_PHONE_NUMBER = re.compile(r"(\(?\+?[0-9](?:(?:[ .\-/]| ?\(|\)[ -]?)?[0-9]){4,14}(?![0-9]))")
# A cycle asks again at each visit.
_contact_of = functools.lru_cache(maxsize=8192)(contact_of)


class Event(NamedTuple):
    """A line of a schedule. An `arrival` stands apart from its call only where a break lies between them.

    `position` is the call's among those of its route, and `has_arrived` says that its arrival stood apart.
    """

    kind: Literal["call", "arrival", "break"]
    call: ItineraryStop | None = None
    rest: TakenBreak | None = None
    position: int = 0
    has_arrived: bool = False


class LoadingList(NamedTuple):
    """What is put on board at a depot for one trip. The last stop comes first, so that its goods lie deepest."""

    trip: int
    depot: int
    calls: list[ItineraryStop]
    load: Load


def events(itinerary: Itinerary) -> list[Event]:
    """The calls and breaks between leaving and the route's end, in the order of time."""
    found = []
    for position, call in enumerate(itinerary.calls):
        on_the_way = [rest for rest in call.breaks if rest.start < call.stop.arrival]
        while_waiting = call.breaks[len(on_the_way) :]
        found += [Event("break", rest=rest) for rest in on_the_way]
        if while_waiting:
            found += [Event("arrival", call), *(Event("break", rest=rest) for rest in while_waiting)]
        found.append(Event("call", call, position=position, has_arrived=bool(while_waiting)))
    return found + [Event("break", rest=rest) for rest in itinerary.breaks_home]


def loading_lists(problem: Problem, itinerary: Itinerary) -> list[LoadingList]:
    """One for each trip that takes goods from a depot. Shipments are loaded on the way."""
    trips: list[tuple[int, list[ItineraryStop]]] = [(itinerary.depot, [])]
    for call in itinerary.calls:
        if call.stop.reload:
            trips.append((call.place, []))
        elif any(call.stop.load) and call.place not in problem.pickup_place:
            trips[-1][1].append(call)
    return [
        LoadingList(calls[0].trip, depot, calls[::-1], total(call.stop.load for call in calls))
        for depot, calls in trips
        if calls
    ]


def receivers(problem: Problem, itinerary: Itinerary) -> dict[int, list[ItineraryStop]]:
    """By the place at which shipments are picked up, the calls that they are for."""
    found: dict[int, list[ItineraryStop]] = {}
    for call in itinerary.visits:
        if call.place in problem.pickup_place:
            found.setdefault(problem.pickup_place[call.place], []).append(call)
    return found


def contact(part: Place | VehicleType) -> Contact:
    return _contact_of(part.info or FrozenDict())


def contact_lines(place: Place) -> list[str]:
    """The address, phone and notes that a place has."""
    known = contact(place)
    return [line for line in (known.address, known.phone, known.notes) if line]


def stop_title(problem: Problem, call: ItineraryStop) -> str:
    name = label(problem.places[call.place])
    return f"Reload at {name}" if call.stop.reload else f"{call.number}. {name}"


def directions_link(place: Place) -> str | None:
    """To its position, which is what the plan was made for, or else to its address."""
    destination = contact(place).address if place.lat is None else f"{place.lat:.6f},{place.lon:.6f}"
    return _DIRECTIONS + urlencode({"api": 1, "destination": destination}, safe=",") if destination else None


def phone_parts(text: str) -> list[tuple[str, str | None]]:
    """The text in pieces, each with the digits to dial if it is a number. The (0) after a country is not dialled."""
    pieces = _PHONE_NUMBER.split(text)
    return [
        (piece, re.sub(r"(?<=.)\(0\)|[^+0-9]", "", piece) if at % 2 else None)
        for at, piece in enumerate(pieces)
        if piece
    ]
