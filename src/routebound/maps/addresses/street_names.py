"""Which of a map's street names some typed words may mean, and how far each is from them."""

import functools
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from routebound.maps.addresses.typos import TypoIndex
from routebound.maps.addresses.vocabulary import (
    GLUED_ABBREVIATIONS,
    GLUED_TYPES,
    MARKERS,
    PARTICLES,
    TYPES,
    UNWRITTEN_TYPES,
)
from routebound.maps.addresses.words import joined, spellings

# How far words are from a name. The costs add up. Below RESPELT a match is exact, and from GUESSED on it is in doubt.
REORDERED = 1
OTHER_NAME = 2  # the name in another language, or the map's `alt_name`
RESPELT = 10  # other particles, or shortened words
UNTYPED = 20  # "Tverskaya" for "Tverskaya ulitsa"
TYPO = 30
GUESSED = 50  # words are missing, or a short name has another letter
# Short names that differ in one letter are often both real: Hill Road and Mill Road.
_SHORT_NAME = 4
_SHORTEST_STEM = 2
_CACHED_SPANS = 100_000

Marker = frozenset[str]
_GLUED = re.compile(f"(.{{{_SHORTEST_STEM},}}?)({'|'.join(sorted(GLUED_TYPES))})")


class StreetName(NamedTuple):
    """`plain` is all of it as one key. `core` is what is left without markers and particles."""

    plain: str
    core: tuple[str, ...]
    markers: tuple[Marker, ...]
    particles: frozenset[str]
    glued: bool

    @property
    def typed(self) -> bool:
        return any(marker & TYPES for marker in self.markers)

    @property
    def labels(self) -> list[str]:
        """Numbers and single letters, in which no slip is forgiven: 5th Avenue, Avenue J."""
        return [word for word in self.core if word.isdigit() or len(word) == 1]

    def same_as(self, other: "StreetName") -> bool:
        return self.plain == other.plain or (
            sorted(self.core) == sorted(other.core) and _unpaired(self.markers, other.markers) == ([], [])
        )


class NameMatch(NamedTuple):
    street: int
    name: StreetName
    cost: int


def street_name(words: tuple[str, ...]) -> StreetName:
    core: list[str] = []
    markers: list[Marker] = []
    glued = False
    for word in words:
        if word in MARKERS:
            markers.append(MARKERS[word])
        elif parts := _unglued(word):
            core.append(parts[0])
            markers.append(MARKERS[parts[1]])
            glued = True
        else:
            core.append(word)
    proper = [word for word in core if word not in PARTICLES] or core
    return StreetName(joined(words), tuple(proper), tuple(markers), frozenset(core) - set(proper), glued)


@functools.lru_cache(maxsize=_CACHED_SPANS)
def _unglued(word: str) -> tuple[str, str] | None:
    parts = _GLUED.fullmatch(word.replace("assse", "asse"))
    return parts and (parts[1], parts[2])


def has_type(word: str) -> bool:
    """Abbreviations of one or two letters mean too many things to count."""
    return bool(_unglued(word)) or (len(word) > 2 and bool(MARKERS.get(word, frozenset()) & TYPES))


class NameIndex:
    """Built from (street, name, whether it is another name than the street's own)."""

    def __init__(self, names: Iterable[tuple[int, str, bool]]) -> None:
        self._by_plain: dict[str, list[NameMatch]] = defaultdict(list)
        self._by_core: dict[str, list[NameMatch]] = defaultdict(list)
        self._by_last_word: dict[str, list[NameMatch]] = defaultdict(list)
        self._numbers: set[tuple[str, ...]] = {()}
        transliterated: list[StreetName] = []
        for street, text, other in names:
            for name in map(street_name, spellings(text)):
                entry = NameMatch(street, name, OTHER_NAME * other)
                self._by_plain[name.plain].append(entry)
                self._by_core[joined(name.core)].append(entry)
                self._numbers.add(_numbers(name.core))
                if not text.isascii():
                    transliterated.append(name)
                if len(name.core) > 1:
                    self._by_last_word[name.core[-1]].append(entry)
        self._plain_typos = TypoIndex(self._by_plain, (name.plain for name in transliterated))
        self._core_typos = TypoIndex(self._by_core, (joined(name.core) for name in transliterated))
        self.matches = functools.lru_cache(maxsize=_CACHED_SPANS)(self._matches)

    def _matches(self, words: tuple[str, ...]) -> list[NameMatch]:
        best: dict[int, NameMatch] = {}
        # Most words with a number in them are no name, which is quickly seen.
        for entry, cost in self._candidates(words) if _numbers(words) in self._numbers else ():
            if cost is not None and (entry.street not in best or entry.cost + cost < best[entry.street].cost):
                best[entry.street] = entry._replace(cost=entry.cost + cost)
        return list(best.values())

    def _candidates(self, words: tuple[str, ...]) -> Iterator[tuple[NameMatch, int | None]]:
        typed = street_name(words)
        core = joined(typed.core)
        for entry in self._by_plain.get(typed.plain, ()):
            yield entry, 0
        for entry in self._by_core.get(core, ()):
            yield entry, _frame_cost(typed, entry.name)
        for key in self._plain_typos.near(typed.plain):
            for entry in self._by_plain[key]:
                # Wiesengass is a slip for Wiesengasse, but Oak Ct is none for Oak St.
                other_type = entry.name.markers and _unpaired(typed.markers, entry.name.markers)[0]
                if not other_type or (typed.glued and entry.name.glued):
                    yield entry, _typo_cost(typed, entry.name, 0)
        for key in self._core_typos.near(core):
            for entry in self._by_core[key]:
                yield entry, _typo_cost(typed, entry.name, _frame_cost(typed, entry.name))
        for variant in (typed, *_with_initials(words, typed)):
            yield from self._by_words(variant)
        for variant in _with_glued_abbreviation(typed):
            same_core = ((e, _frame_cost(variant, e.name)) for e in self._by_core.get(joined(variant.core), ()))
            for entry, cost in (*same_core, *self._by_words(variant)):
                if entry.name.glued:
                    yield entry, _sum(REORDERED, cost)

    def _by_words(self, typed: StreetName) -> Iterator[tuple[NameMatch, int | None]]:
        for word in typed.core:
            for entry in self._by_last_word.get(word, ()):
                if (cost := _words_cost(typed.core, entry.name.core)) is not None:
                    yield entry, _sum(cost, _frame_cost(typed, entry.name))


def _with_initials(words: tuple[str, ...], typed: StreetName) -> Iterator[StreetName]:
    """The G of "Via G. Garibaldi" is no Gasse. The first letter may still be a type: "V. G. Garibaldi"."""
    letters = [word for word in words if len(word) == 1 and word in MARKERS]
    for initials in (letters, letters[1:]):
        if initials:
            markers = list(typed.markers)
            for initial in initials:
                markers.remove(MARKERS[initial])
            yield typed._replace(core=(*initials, *typed.core), markers=tuple(markers))


def _with_glued_abbreviation(typed: StreetName) -> Iterator[StreetName]:
    """Storg. for Storgatan. Too many names end in such letters to split the map's names there."""
    for ending in GLUED_ABBREVIATIONS if typed.core else ():
        if (stem := typed.core[-1].removesuffix(ending)) and stem != typed.core[-1]:
            yield typed._replace(core=(*typed.core[:-1], stem), markers=(*typed.markers, MARKERS[ending]))


def _sum(first: int | None, second: int | None) -> int | None:
    return None if first is None or second is None else first + second


def _unpaired(typed: Iterable[Marker], known: Iterable[Marker]) -> tuple[list[Marker], list[Marker]]:
    """The markers that only the typed words have, and those that only the name has."""
    extra: list[Marker] = []
    missing = list(known)
    for marker in sorted(typed, key=len):
        if partners := [other for other in missing if other & marker]:
            missing.remove(partners[0])
        else:
            extra.append(marker)
    return extra, missing


def _frame_cost(typed: StreetName, name: StreetName) -> int | None:
    """For the differences in markers and particles. None where they make it another street."""
    extra, missing = _unpaired(typed.markers, name.markers)
    cost = RESPELT * (typed.particles != name.particles)
    if (extra or missing) and not any(map(str.isalpha, typed.core)) and not (typed.core and typed.typed):
        return None
    if extra:
        unwritten = len(extra) == 1 and extra[0] & UNWRITTEN_TYPES and not (name.typed or missing or typed.glued)
        return cost + REORDERED if unwritten else None
    if not missing:
        return cost
    if not typed.typed and typed.particles - name.particles:
        return None
    only_type = len(missing) == 1 and missing[0] & TYPES and not typed.typed and not name.glued
    return cost + (UNTYPED if only_type else GUESSED)


def _typo_cost(typed: StreetName, name: StreetName, frame: int | None) -> int | None:
    if frame is None or frame >= GUESSED or _numbers(typed.core) != _numbers(name.core):
        return None
    own = "".join(typed.core)
    known = "".join(name.core)
    if typed.labels != name.labels and (name.labels or len(own) > len(known)):
        return None
    replaced = len(own) == len(known) and sorted(own) != sorted(known)
    if len(known) <= _SHORT_NAME and replaced:
        return frame + GUESSED
    return frame + TYPO


def _numbers(words: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(word.lstrip("0") for word in words if word.isdigit())


def _words_cost(typed: tuple[str, ...], known: tuple[str, ...]) -> int | None:
    """For a name of several words that are reordered, shortened ("J. F. Kennedy") or partly left out."""
    if sorted(typed) == sorted(known):
        return REORDERED
    left = [word for word in known if word not in typed]
    for word in typed:
        if word not in known:
            if not (longer := [other for other in left if _shortens(word, other)]):
                return None
            left.remove(longer[0])
    if any(map(str.isdigit, left)) or not known[-1].isascii() or known[-1].isdigit():
        return None
    return GUESSED if left else RESPELT


def _shortens(short: str, word: str) -> bool:
    """Its start ("Pohj."), or far fewer of its letters, in order ("Gral.")."""
    letters = iter(word)
    contracted = short[0] == word[0] and len(short) + 2 < len(word) and all(letter in letters for letter in short)
    return not word.isdigit() and (word.startswith(short) or contracted)
