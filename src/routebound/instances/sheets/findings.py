"""What reading has found so far: notes for the user, warnings, faults, and what the times looked like."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from routebound.core.errors import InputError
from routebound.instances.sheets.questions import Choice, Question, worded
from routebound.maps.addresses.rows import Locator

MAX_LISTED = 200


@dataclass
class Findings:
    """A doubt is a value that is possible, but more likely a slip. It is a fault unless the settings say `trust`.

    A warning lets reading go on, and stays with the problem and its results. A question is a warning or a fault that
    comes with choices. `sheets`, `roles`, `tables` and `depots` are what has been read so far.
    """

    on_note: Callable[[str], None] | None = None
    trust: bool = False
    decimal: str | None = None
    clock: bool = False
    overnight: set[tuple[float, float]] = field(default_factory=set)
    faulty_rows: set[tuple[str, int]] = field(default_factory=set)
    faults: dict[str, tuple[str, int]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    accepted: set[str] = field(default_factory=set)  # the ids of the questions that the user has waved through
    written: bool = False  # by routebound, as a workbook whose instructions say how it is read
    sheets: list[Any] = field(default_factory=list)
    roles: dict[str, Any] = field(default_factory=dict)
    tables: list[Any] = field(default_factory=list)
    depots: list[dict[str, Any]] = field(default_factory=list)
    draft: Any = None  # the problem, where only its depot is missing
    locator: Locator | None = None
    roads_follow: bool = False  # a map or a road server will replace the straight lines
    row_of: dict[str, str] = field(default_factory=dict)  # by a place's id, for messages after reading

    def note(self, line: str) -> None:
        if self.on_note:
            self.on_note(line)

    def warn(self, where: str, message: str) -> None:
        if (line := f"{where}: {message}") not in self.warnings:
            self.warnings.append(line)

    def ask(
        self,
        where: str,
        id_: str,
        text: str,
        choices: list[Choice],
        *,
        accept: str | None = None,
        blocking: bool = False,
        table: str | None = None,
        columns: tuple[str, ...] = (),
    ) -> str:
        """Warn, unless it is `blocking`: then refuse with the words returned. `accept` labels leaving all as it is."""
        if accept:
            choices = [*choices, Choice(label=accept, layout={"accept": [id_]})]
        said = f"{text}; choose {worded(choices)}" if choices else text
        if (blocking or id_ not in self.accepted) and all(id_ != question.id for question in self.questions):
            about: dict[str, Any] = {"where": where, "table": table, "columns": columns, "choices": choices}
            self.questions.append(Question(id=id_, text=text, blocking=blocking, warning=f"{where}: {said}", **about))
            if not blocking:
                self.warn(where, said)
        return said

    def fault(self, where: str, message: str, row: int = 0) -> None:
        self.faults[f"{where}{', ' if row else ': '}{message}"] = (where, row)
        self.faulty_rows.add((where, row))

    def raise_faults(self) -> None:
        lines = sorted(self.faults, key=self.faults.__getitem__)
        if len(lines) == 1:
            raise InputError(lines[0])
        if lines:
            more = [f"and {len(lines) - MAX_LISTED:,} more"] if len(lines) > MAX_LISTED else []
            raise InputError("\n  ".join([f"{len(lines):,} things to fix:", *lines[:MAX_LISTED], *more]))


def some(names: list[str], most: int = 8) -> str:
    """The first few of a list that may be long."""
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")
