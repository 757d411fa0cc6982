"""Hours that run past midnight. A clock does not say which night it means, but the fleet's hours do."""

from routebound.core.problem import Problem
from routebound.core.problem.parts import Customer
from routebound.instances.sheets.cells.times import DAY, clock
from routebound.instances.sheets.findings import Findings, some
from routebound.instances.sheets.problem.hours import Window


def with_nights_aligned(problem: Problem, findings: Findings) -> Problem:
    """Move a window by a day where only that lets a vehicle meet it: 01:00-03:00 in a shift of 22:00-06:00."""
    if not findings.overnight:
        return problem
    spans = [f"{clock(opens)}-{clock(closes - DAY)}" for opens, closes in sorted(findings.overnight)]
    findings.note(f"read as running past midnight: {some(spans)}")
    hours = [problem.hours_of(vehicle) for vehicle in problem.vehicles]
    first, last = min(start for start, _ in hours), max(end for _, end in hours)

    def aligned(window: Window) -> Window:
        opens, closes = window
        if closes < first and opens + DAY <= last < 2 * DAY:
            return opens + DAY, closes + DAY
        if window in findings.overnight and opens > last and closes - DAY >= first:
            return 0.0, closes - DAY
        return window

    def moved(customer: Customer) -> Customer:
        by_day = customer.windows_by_day
        return customer.replace(
            windows=list(map(aligned, customer.windows)),
            preferred=customer.preferred and aligned(customer.preferred),
            windows_by_day=by_day and {day: list(map(aligned, windows)) for day, windows in by_day.items()},
        )

    customers = list(map(moved, problem.customers))
    changed = [repr(a.id) for a, b in zip(customers, problem.customers, strict=True) if dict(a) != dict(b)]
    if changed:
        findings.note(f"windows placed in the night that the vehicles work: {some(changed)}")
    return problem.replace(customers=customers)
