"""The windows of a table's rows, from one cell or from a column for each end."""

import functools
from typing import Any

from routebound.core.problem.fields import LARGEST_NUMBER
from routebound.instances.sheets.cells.times import DAY, Time, duration_of, span, time_of, windows_in
from routebound.instances.sheets.cells.values import BadCell, folded, is_yes, shown
from routebound.instances.sheets.cells.weekdays import WEEK
from routebound.instances.sheets.columns.headers import Column
from routebound.instances.sheets.columns.table import Table
from routebound.instances.sheets.findings import some
from routebound.instances.sheets.questions import together

Window = tuple[float, float]
_CLOSED = {"closed", "cerrado", "fechado", "ferme", "no", "nao", "non", "false", "0"}
_CLOSED |= {"geschlossen", "chiuso", "gesloten", "tutup", "nein", "nee", "tidak"}
_PLAIN_TIMES = {"min": "Minutes from midnight", "h": "Hours", "s": "Seconds from midnight", "hh:mm": "830 is 8:30"}


class Hours:
    """Reads the times of one table, and then judges them together."""

    def __init__(self, table: Table) -> None:
        self.table = table

    def windows(
        self, keys: tuple[str, str, str] = ("windows", "opens", "closes"), day: str | None = None, name: str = ""
    ) -> list[list[Window] | None]:
        """Each row's windows: None where it says nothing, and none at all where it says closed."""
        whole, opens, closes = ({c.number: c for c in self.table.all(key) if c.day == day} for key in keys)
        found = [self._from_one_cell(column, name) for column in whole.values()]
        found += [self._from_ends(opens.get(number), closes.get(number)) for number in sorted({*opens, *closes})]
        rows = ([part[index] for part in found if part[index] is not None] for index in range(len(self.table.rows)))
        return [[window for part in parts for window in part or ()] if parts else None for parts in rows]

    def window(self, name: str, keys: tuple[str, str, str] = ("windows", "opens", "closes")) -> list[Window | None]:
        """For the keys that take a single window."""
        rows = self.windows(keys, name=name)
        for index, windows in enumerate(rows):
            if windows is not None and len(windows) != 1:
                self.table.fault(index, self.table.all(*keys)[0], f"gives {len(windows)} windows; a {name} is just one")
        return [windows[0] if windows else None for windows in rows]

    def durations(self, key: str, doubt_from: float = float("inf")) -> list[float | None]:
        def read(column: Column) -> list[float | None]:
            parse = functools.partial(duration_of, mark=self._mark(column), unit=column.unit, doubt_from=doubt_from)
            return self.table.read(column, parse, self.table.meaning(column))

        return self.table.summed(self.table.column(key), read)

    def moments(self, column: Column) -> list[float | None]:
        """Times of day. Read them after the windows: where both have dates, the windows' date is the day planned."""
        today = min((time.date for _, _, time in self.table.times if time.date), default=None)
        moments: list[float | None] = []
        for index, time in enumerate(self._times(column)):
            if time and today and time.date:
                time = Time(max(0.0, time.minutes + DAY * (time.date - today).days), time.form)
            if time:
                self.table.times.append((index, column, time))
                self.table.findings.clock |= time.on_clock
            moments.append(time.minutes if time else None)
        return moments

    def judge(self, in_minutes: bool) -> None:
        """Question plain numbers that look like hours, and times on several dates."""
        if in_minutes:
            self._judge_plain_numbers()
        dated = [entry for entry in self.table.times if entry[2].date]
        dated = [entry for entry in dated if entry[1].key == "opens"] or dated
        dates = list(dict.fromkeys(str(time.date) for _, _, time in dated))
        if len(dates) > 1:
            column = dated[0][1]
            choices = [self.table.picking(column.position, date) for date in dates[: len(WEEK)]]
            said = f"holds {len(dates):,} dates ({some(dates, 3)}), but a plan is for one"
            self.table.header_fault(column, self.table.ask("dates", said, choices, column.position, blocking=True))

    def _judge_plain_numbers(self) -> None:
        """They are minutes, unless they look like hours, seconds or 1730."""
        table = self.table
        bare = [entry for entry in self.table.times if entry[2].form == "bare" and entry[2].minutes]
        if not bare or table.findings.trust:
            return
        values = [time.minutes for _, _, time in bare]
        beside_clock = any(time.on_clock for _, _, time in self.table.times)
        military = all(100 <= value <= 2400 and value % 100 in (0, 15, 30, 45) for value in values)
        slips = [entry for entry in bare if entry[2].minutes <= 24 and (beside_clock or max(values) <= 24)]
        slips = bare if military and max(values) > DAY else slips
        if slips or ((military or 2 * DAY < max(values) <= 60 * DAY) and not table.findings.written):
            columns = list(dict.fromkeys(column for _, column, _ in bare))
            choices = [
                together(label, *(table.reading(f"{table.key_of(c)} ({unit})", c.position) for c in columns))
                for unit, label in _PLAIN_TIMES.items()
            ]
            said = f"the times under {some([repr(c.header) for c in columns])} have no unit, and are read as minutes"
            table.ask("times", said, choices, *(c.position for c in columns), blocking=bool(slips))
        for index, column, _ in slips:
            fix = "write it as 8:00, or end the header with (min), (h) or (hh:mm)"
            table.fault(index, column, f"could be minutes or a time of day; {fix}")

    def _mark(self, column: Column) -> str | None:
        if column.unit and column.unit.kind != "time":
            self.table.header_fault(column, f"{column.unit.name} is no unit of time; write (min) or (h)")
        return self.table.mark(column)

    def _from_one_cell(self, column: Column, name: str) -> list[list[Window] | None]:
        mark = self._mark(column)

        def parse(cell: Any) -> list[tuple[Time, Time]] | None:
            if column.day and is_yes(cell):
                return None
            return [] if column.day and folded(shown(cell)) in _CLOSED else windows_in(cell, mark, column.unit)

        return [
            None if pairs is None else [self._span(index, (column, column), pair) for pair in pairs]
            for index, pairs in enumerate(self.table.read(column, parse, self.table.meaning(column, name)))
        ]

    def _from_ends(self, first: Column | None, last: Column | None) -> list[list[Window] | None]:
        windows: list[list[Window] | None] = []
        either = first or last
        assert either is not None
        for index, (opens, closes) in enumerate(zip(self._times(first), self._times(last), strict=True)):
            if opens is None and closes is None:
                windows.append(None)
                continue
            opens = opens or Time(0.0, "unit")
            ends_at_midnight = opens.on_clock and opens.minutes < DAY
            closes = closes or Time(DAY if ends_at_midnight else LARGEST_NUMBER, "unit")
            windows.append([self._span(index, (first or either, last or either), (opens, closes))])
        return windows

    def _times(self, column: Column | None) -> list[Time | None]:
        if column is None:
            return [None] * len(self.table.rows)
        mark = self._mark(column)

        def parse(cell: Any) -> Time | None:
            closed = column.day and folded(shown(cell)) in _CLOSED
            return None if closed else time_of(cell, mark, column.unit)

        return self.table.read(column, parse, self.table.meaning(column))

    def _span(self, index: int, columns: tuple[Column, Column], ends: tuple[Time, Time]) -> Window:
        findings = self.table.findings
        for column, time in zip(columns, ends, strict=True):
            self.table.times.append((index, column, time))
            findings.clock |= time.on_clock
        try:
            window = span(*ends)
        except BadCell as error:
            self.table.fault(index, columns[1], str(error))
            return 0.0, 0.0
        if window[1] != ends[1].minutes:
            findings.overnight.add(window)
        return window
