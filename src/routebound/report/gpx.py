"""Routes for a navigation device: each with its stops in order, and a track along the roads where they are known."""

from collections.abc import Iterator

from gpxpy import gpx

from routebound.core.problem import Problem
from routebound.core.result import Result
from routebound.report.driver import contact_lines, stop_title
from routebound.report.figures import moment
from routebound.report.headline import MAP_CREDIT, caveats
from routebound.report.itinerary import Itinerary, itineraries_of, joined, label, road_legs, route_title
from routebound.report.plain import without_control_codes


def gpx_files(problem: Problem, result: Result) -> Iterator[tuple[str, bytes]]:
    """All routes, and then each under its own name."""
    itineraries = itineraries_of(problem, result)
    yield "", _file(problem, result, itineraries)
    for itinerary in itineraries:
        yield f"route-{itinerary.number}", _file(problem, result, [itinerary])


def _file(problem: Problem, result: Result, itineraries: list[Itinerary]) -> bytes:
    file = gpx.GPX()
    file.creator = "routebound"
    file.name = result.name or None
    file.description = " ".join(caveats(problem, result)) or None
    if problem.on_roads:
        file.copyright_author = MAP_CREDIT
        file.copyright_license = "https://www.openstreetmap.org/copyright"
    for itinerary in itineraries:
        title = route_title(problem, itinerary)
        route = gpx.GPXRoute(title, number=itinerary.number)
        route.points = list(_route_points(problem, itinerary))
        file.routes.append(route)
        if legs := road_legs(problem, itinerary):
            track = gpx.GPXTrack(title, number=itinerary.number)
            track.segments = [gpx.GPXTrackSegment([gpx.GPXTrackPoint(*point) for point in joined(legs)])]
            file.tracks.append(track)
    return without_control_codes(file.to_xml(version="1.1")).encode() + b"\n"


def _route_points(problem: Problem, itinerary: Itinerary) -> Iterator[gpx.GPXRoutePoint]:
    route = itinerary.route
    names = [f"Start: {label(problem.places[itinerary.depot])}", *(stop_title(problem, c) for c in itinerary.calls)]
    times = [route.start, *(call.stop.start for call in itinerary.calls)]
    if itinerary.end is not None:
        names.append(f"End: {label(problem.places[itinerary.end])}")
        times.append(route.end)
    for number, name, time in zip(itinerary.path, names, times, strict=True):
        place = problem.places[number]
        description = "\n".join([f"At {moment(problem, time)}", *contact_lines(place)])
        yield gpx.GPXRoutePoint(place.lat, place.lon, name=name, description=description)
