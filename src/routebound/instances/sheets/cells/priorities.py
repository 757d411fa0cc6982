"""A priority, as a number or as a word."""

from typing import Any

from routebound.instances.sheets.cells.numbers import whole
from routebound.instances.sheets.cells.values import BadCell, folded, shown

_LEVELS = (
    "low baja baixa basse faible niedrig bassa laag rendah no false",
    "normal medium standard regular media moyenne normale mittel normaal sedang",
    "high alta haute elevee hoch hoog tinggi yes true x",
    "urgent urgente critical critica critique dringend",
)
_WORDS = {word: level for level, words in enumerate(_LEVELS) for word in words.split()}


def priority_of(cell: Any, mark: str | None = None) -> int:
    written = folded(shown(cell))
    if written[:1].isalpha() and written not in _WORDS:
        raise BadCell("is not a priority; write a whole number, or low, normal, high or urgent")
    return _WORDS[written] if written in _WORDS else whole(cell, mark)


def is_priority(text: str) -> bool:
    return folded(text) in _WORDS or text.lstrip("-")[:1].isdigit()
