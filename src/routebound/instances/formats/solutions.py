"""Plans as numbers: CVRPLIB's `.sol` for a day and Cordeau's `.res` for several."""

import re
from collections import Counter
from collections.abc import Iterator

from routebound.core.errors import InputError
from routebound.core.problem import Problem
from routebound.core.problem.parts import VehicleType
from routebound.core.problem.plan import Plan, Route, day_number
from routebound.core.result import Result, TimedRoute
from routebound.instances.formats.text import Line, lines_of, number_text

_SOL_ROUTE = re.compile(r"route\s*#?\s*(\d{1,15})\s*:(.*)", re.IGNORECASE)
_MOST_EMPTY_ROUTES = 100_000


class _Numbering:
    """Places and vehicles by number.

    A place's number is its id where all customers' ids are plain numbers, and else its position, from 0. A depot
    whose id is no free number takes its position, or the next free number. Vehicles count from 1 through the types that
    run that day; a type without a count has one vehicle for each customer.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        by_id = all(re.fullmatch(r"[1-9][0-9]{0,11}", customer.id) for customer in problem.customers)
        self.numbers = {
            customer.id: int(customer.id) if by_id else place
            for place, customer in zip(problem.customer_places, problem.customers, strict=True)
        }
        self.ids = {number: name for name, number in self.numbers.items()}
        own_number = {d.id: int(d.id) for d in problem.depots if by_id and re.fullmatch(r"0|[1-9][0-9]{0,11}", d.id)}
        self.ids |= {number: name for name, number in own_number.items()}
        for place, depot in enumerate(problem.depots):
            number = own_number.get(depot.id, max(self.ids) + 1 if place in self.ids else place)
            self.numbers[depot.id], self.ids[number] = number, depot.id

    def route(self, line: Line, vehicle: int, places: list[float], day: int = 0) -> Route:
        numbers = [line.whole(place, "a customer's number") for place in places]
        # Some tools write the depot at both ends.
        inner = [n for at, n in enumerate(numbers) if n or 0 < at < len(numbers) - 1]
        stops = tuple(self.ids.get(number, f"#{number}") for number in inner)
        name, unit = self._type_and_unit(vehicle, day)
        given_unit = unit if self.problem.is_cycle else None
        return Route(name, stops, self.problem.day_name(day), self.problem.week_of(day), given_unit)

    def vehicles_of(self, routes: tuple[TimedRoute, ...]) -> Iterator[tuple[int, int, TimedRoute]]:
        """Each route after its day and the number of its vehicle."""
        used: Counter[tuple[int, str]] = Counter()
        for route in routes:
            day = day_number(self.problem, route.day, route.week) or 0
            numbers = next(numbers for vehicle, numbers in self._fleet(day) if vehicle.id == route.vehicle)
            within_type = route.unit - 1 if route.unit and self.problem.is_cycle else used[day, route.vehicle]
            yield day, numbers.start + within_type, route
            used[day, route.vehicle] += 1

    def stops_of(self, route: TimedRoute) -> str:
        return "".join(f" {self.numbers[stop.id]}" for stop in route.stops)

    def _type_and_unit(self, number: int, day: int) -> tuple[str, int | None]:
        fleet = list(self._fleet(day))
        for vehicle, numbers in fleet:
            if number in numbers or len(fleet) == 1:
                return vehicle.id, number - numbers.start + 1
        return f"#{number}", None

    def _fleet(self, day: int) -> Iterator[tuple[VehicleType, range]]:
        first = 1
        for vehicle in self.problem.vehicles:
            if self.problem.runs_on(vehicle, day):
                count = len(self.problem.customers) if vehicle.count is None else vehicle.count
                yield vehicle, range(first, first + count)
                first += count


def is_sol(head: str) -> bool:
    route, only_cost = r"^[ \t]*route[ \t]*(#[ \t]*\d+[ \t]*:|\d+[ \t]*:[\d \t]*$)", r"\A\s*cost[ \t:]+\S+\s*\Z"
    return bool(re.search(f"{route}|{only_cost}", head, re.M | re.I))


def parse_sol(text: str, problem: Problem) -> Plan:
    """Other lines, such as the cost, are the writer's claims: the checker finds its own."""
    if problem.days:
        raise InputError("a .sol plan has no days; for several days give a result JSON, a .res file or a route sheet")
    numbering, routes = _Numbering(problem), []
    for line in lines_of(text):
        if match := _SOL_ROUTE.fullmatch(line.text):
            routes.append(numbering.route(line, int(match[1]), Line(line.number, match[2]).numbers()))
        elif re.match(r"route\b|route\d|[\d\s]+$", line.text, re.IGNORECASE):
            raise line.error("is not a route; write it on one line, as in 'Route #1: 5 3 7'")
    return Plan(tuple(routes))  # empty routes stay, so that a violation names a route by its number in the file


def sol_text(problem: Problem, result: Result) -> str:
    """Unused vehicles get empty routes, as other readers go by a route's position and not by its number."""
    numbering = _Numbering(problem)
    stops = {vehicle: numbering.stops_of(route) for _, vehicle, route in numbering.vehicles_of(result.routes)}
    last = max(stops, default=0)
    numbers = range(1, last + 1) if last - len(stops) <= _MOST_EMPTY_ROUTES else sorted(stops)
    return "".join(f"Route #{number}:{stops.get(number, '')}\n" for number in numbers) + f"Cost {_cost(result)}\n"


def is_res(head: str) -> bool:
    return bool(re.match(r"\s*([\d.e+]+|unknown)[ \t]*(\n\s*\d+[ \t]+\d+[ \t]+[\d.]|\s*\Z)", head))


def parse_res(text: str, problem: Problem) -> Plan:
    """The cost, then a line for each route: day, vehicle, duration, load, and the stops, perhaps with (start times)."""
    numbering, routes = _Numbering(problem), []
    for line in list(lines_of(text))[1:]:
        values = Line(line.number, re.sub(r"\([^()]*\)", " ", line.text)).numbers()
        if len(values) < 5:
            raise line.error("is not a route; write day, vehicle, duration, load and the stops")
        day = line.whole(values[0], "the day", 1, problem.day_count + bool(problem.days)) - 1
        routes.append(numbering.route(line, line.whole(values[1], "the vehicle", 1), values[4:], day))
    return Plan(tuple(routes))


def res_text(problem: Problem, result: Result) -> str:
    numbering = _Numbering(problem)
    return f"{_cost(result)}\n" + "".join(
        f"{day + 1} {vehicle} {route.end - route.start:.2f} {number_text(sum(route.load[:1]))}"
        f" 0{numbering.stops_of(route)} 0\n"
        for day, vehicle, route in numbering.vehicles_of(result.routes)
    )


def _cost(result: Result) -> str:
    return "unknown" if result.cost is None else number_text(result.cost)
