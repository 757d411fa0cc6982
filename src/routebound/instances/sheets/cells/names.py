"""Ids: where they come from, and finding one again after a spreadsheet has had its way with it."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from routebound.instances.sheets.cells.values import DASHES, cleaned, folded

# Word processors and spreadsheets swap these for their typographic twins.
_PLAIN_MARKS = str.maketrans(
    dict.fromkeys("\u2018\u2019\u02bc\xb4`", "'") | dict.fromkeys("\u201c\u201d", '"') | dict.fromkeys(DASHES, "-")
)


class Directory:
    """Finds an id by itself, else by a name or a loose spelling that only it has: 7 for "007"."""

    def __init__(self, entries: Iterable[str | tuple[str, str | None]]) -> None:
        self.ids: dict[str, None] = {}
        self._by_id: dict[str, list[str]] = defaultdict(list)
        self._by_name: dict[str, list[str]] = defaultdict(list)
        for id_, name in ((entry, None) if isinstance(entry, str) else entry for entry in entries):
            self.ids[id_] = None
            self._by_id[loose(id_)].append(id_)
            if name:
                self._by_name[loose(name)].append(id_)

    def matches(self, written: str) -> list[str]:
        if written in self.ids:
            return [written]
        return list(dict.fromkeys(self._by_id.get(loose(written)) or self._by_name.get(loose(written), [])))

    def find(self, written: str) -> str | None:
        matches = self.matches(written)
        return matches[0] if len(matches) == 1 else None


def numbered_apart(names: list[str]) -> list[str]:
    """Unique ids: the second "Ana" becomes "Ana (2)"."""
    taken, seen, ids = set(names), Counter[str](), []
    for name in names:
        seen[name] += 1
        while seen[name] > 1 and f"{name} ({seen[name]})" in taken:
            seen[name] += 1
        ids.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return ids


def loose(name: str) -> str:
    plain = " ".join(folded((cleaned(name) or "").translate(_PLAIN_MARKS)).split())
    return plain.lstrip("0") or "0" if plain.isdigit() else plain
