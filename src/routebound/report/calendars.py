"""iCalendar files: an event for each visit."""

import datetime
import uuid
from collections.abc import Iterable, Iterator

import icalendar

from routebound.core.problem import Problem
from routebound.core.result import Result
from routebound.report.driver import contact, contact_lines, directions_link, stop_title
from routebound.report.headline import caveats
from routebound.report.itinerary import Itinerary, ItineraryStop, itineraries_of, label, route_title
from routebound.report.people import Person, people_of
from routebound.report.plain import without_control_codes


def calendar_files(problem: Problem, result: Result) -> Iterator[tuple[str, bytes]]:
    """Everybody's visits, and then those of each person who has any."""
    people = [person for person in people_of(problem, itineraries_of(problem, result)) if person.routes]
    doubts = caveats(problem, result)
    events = [b"".join(event.to_ical() for event in _events(problem, person)) for person in people]
    title = result.name or "Visits"
    yield "", _calendar(title, doubts, events)
    for person, own in zip(people, events, strict=True):
        yield person.name, _calendar(f"{title}: {person.name}", doubts, [own])


def _calendar(title: str, doubts: list[str], events: Iterable[bytes]) -> bytes:
    """The events come as text, since each stands in two files and writing it is what takes the time."""
    calendar = icalendar.Calendar()
    calendar.add("prodid", "-//routebound//visits//EN")
    calendar.add("version", "2.0")
    _add_texts(calendar, {"name": title, "x-wr-calname": title, "description": " ".join(doubts)})
    head, end, rest = calendar.to_ical().rpartition(b"END:VCALENDAR")
    return b"".join([head, *events, end, rest])


def _events(problem: Problem, person: Person) -> Iterator[icalendar.Event]:
    now = datetime.datetime.now(datetime.UTC)
    for itinerary in person.routes.values():
        for visit in itinerary.visits:
            event = _event(problem, itinerary, visit)
            event.add("dtstamp", now)
            yield event


def _event(problem: Problem, itinerary: Itinerary, visit: ItineraryStop) -> icalendar.Event:
    """Times are local, in no zone. Without a `clock` there are none: the event is for the day, and has a number."""
    place = problem.places[visit.place]
    date = itinerary.route.date
    assert date is not None
    event = icalendar.Event()
    # The same in each plan, so that a calendar that takes a new plan updates a visit and does not repeat it.
    event.add("uid", str(uuid.uuid5(uuid.NAMESPACE_OID, repr((problem.name, place.id, str(date))))))
    if problem.clock:
        midnight = datetime.datetime.combine(date, datetime.time())
        start, end = (midnight + datetime.timedelta(minutes=round(t)) for t in (visit.stop.start, visit.stop.departure))
        event.add("dtstart", start)
        if end > start:
            event.add("dtend", end)
    else:
        event.add("dtstart", date)
    if place.lat is not None:
        event.add("geo", (place.lat, place.lon))
    lines = [f"{route_title(problem, itinerary)}, stop {visit.number}", *contact_lines(place), directions_link(place)]
    texts = {
        "summary": label(place) if problem.clock else stop_title(problem, visit),
        "location": contact(place).address,
        "description": "\n".join(filter(None, lines)),
    }
    _add_texts(event, texts)
    return event


def _add_texts(component: icalendar.Calendar | icalendar.Event, texts: dict[str, str]) -> None:
    for key, text in texts.items():
        if text:
            component.add(key, icalendar.vText(without_control_codes(text)))
