"""Rhythms and reps: the columns that make a week a cycle of weeks."""

import functools
import math
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from routebound.core.problem.model import MAX_WEEKS
from routebound.instances.sheets.cells.rhythms import MONTH, StatedRhythm, period_in, rhythm_of
from routebound.instances.sheets.cells.values import BadCell, shown
from routebound.instances.sheets.columns.headers import Column, words_of
from routebound.instances.sheets.columns.table import Table
from routebound.instances.sheets.columns.vocabulary import RHYTHM_KEYS


def read_rhythms(table: Table, days: Sequence[str]) -> dict[str, list[Any]]:
    """Each row's `frequency` and `every`."""
    values: dict[str, list[Any]] = {key: [None] * len(table.rows) for key in ("frequency", "every")}
    for column in table.all(*RHYTHM_KEYS):
        rhythms = table.read(column, functools.partial(_rhythm_in, column=column), by_name=True)
        for index, rhythm in enumerate(rhythms):
            if rhythm and rhythm.every > 1:
                values["every"][index] = rhythm.every
            if rhythm and (column.key != "every" or rhythm.frequency != 1):
                values["frequency"][index] = rhythm.frequency or len(days)
        if any(rhythm and rhythm.monthly for rhythm in rhythms):
            said = f"under {column.header!r} a month is taken as {MONTH} weeks, so monthly is 13 visits a year, not 12"
            table.ask("month", said, [], column.position, accept="That is right")
    return values


def _rhythm_in(cell: Any, column: Column) -> StatedRhythm:
    """A plain number takes its period from the header."""
    if not (number := re.fullmatch(r"(\d+)(?:[.,](\d+))? ?[xX]?", shown(cell))):
        return rhythm_of(cell)
    period = "month" if column.key == "monthly_visits" else period_in(words_of(column.header)) or "week"
    visits = Fraction(f"{number[1]}.{number[2] or 0}")
    if not visits:
        raise BadCell("is no visit at all; write 1 or more, or leave the row out")
    # "Frequency (days)" and "Frequency (weeks)" give the time between visits.
    if column.key == "every" or re.search(r"\((days|weeks)\)", column.header):
        return rhythm_of(f"every {shown(cell)} {period}")
    return rhythm_of(f"{visits.numerator}x every {visits.denominator} {period}")


def cycle_length(table: Table, rows: list[dict[str, Any]], given: int | None) -> int:
    """The weeks that are given, or the fewest that every rhythm divides."""
    weeks = given or 1
    for index, row in sorted(enumerate(rows), key=lambda item: item[1].get("every", 1)):
        longer = math.lcm(weeks, every := row.get("every", 1))
        if longer == weeks or (given is None and longer <= MAX_WEEKS):
            weeks = longer
            continue
        cycle = f"the cycle of {given} weeks" if given else f"any cycle of up to {MAX_WEEKS} weeks with the others"
        said = f"is a visit to {row['id']!r} every {every} weeks, which does not divide {cycle}; change its rhythm"
        table.fault(index, table.column("every") or table.all(*RHYTHM_KEYS)[0], said)
    if given is None and weeks > 1:
        table.note(f"the rhythms make a cycle of {weeks} weeks")
    return weeks


def keep_to_one_person(table: Table, rows: list[dict[str, Any]], people: bool) -> None:
    """With reps, or a cycle worked by `people`, a customer sees one face unless a column says otherwise."""
    if (people or table.column("rep")) and not table.column("same_vehicle") and not table.findings.written:
        table.note("each customer is always visited by the same person; a column same_vehicle with no would lift that")
        for row in rows:
            row["same_vehicle"] = True
