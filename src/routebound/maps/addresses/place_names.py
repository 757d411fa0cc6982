"""The towns, districts, regions and postcodes that a map knows, by the words that people type for them."""

import functools
import re
from collections import defaultdict
from collections.abc import Iterable
from enum import IntEnum
from typing import NamedTuple

from routebound.maps.addresses.typos import TypoIndex
from routebound.maps.addresses.words import joined, spellings, texts_in
from routebound.maps.geometry import Box

_SHORTENED = {"saint": "st", "sainte": "st", "ste": "st", "sankt": "st", "sint": "st", "mount": "mt", "fort": "ft"}
# Where a name goes on with what people leave off: Frankfurt am Main, Balzers (FL), Bogotá, D.C.
_ADDITION = re.compile(r" ?[(,]| (?:am|an|im|in|bei|ob) |[ -](?:sur|upon|on|en)[ -]|[市区町村]$")
_TWO_LANGUAGES = re.compile(" - | ?/ ?|;")
# Shorter names of towns are too often one letter apart: Bern and Berg.
_SHORTEST_WITH_TYPO = 6
# Postcodes that share so many first characters are in one district.
_DISTRICT_CHARACTERS = 2


class Scope(IntEnum):
    TOWN = 0  # or a part of one
    REGION = 1
    POSTCODE = 2


class Mention(NamedTuple):
    """A place in an address. `names` are the map's for it, and `boxes` where they lie; an unknown postcode has none."""

    scope: Scope
    typed: str
    names: frozenset[str]
    boxes: tuple[Box, ...] = ()
    misspelt: bool = False


def languages_of(name: str) -> list[str]:
    """The halves of "Bolzano - Bozen"."""
    halves = _TWO_LANGUAGES.split(name)
    return halves if len(halves) > 1 and not any(half.strip()[-1:].isdigit() for half in halves) else []


@functools.lru_cache(maxsize=2**16)
def postcode_key(text: str) -> str:
    """Without spaces, and without the leading zeros that spreadsheets drop."""
    return "".join(texts_in(text)).lstrip("0")


def same_district(typed: str, known: str) -> bool:
    """For two postcodes."""
    first, second = ("".join(texts_in(code)) for code in (typed, known))
    return first.zfill(len(second))[:_DISTRICT_CHARACTERS] == second[:_DISTRICT_CHARACTERS]


class PlaceIndex:
    """Built from (scope, name, other names, the box around it or None)."""

    def __init__(self, places: Iterable[tuple[Scope, str, list[str], Box | None]]) -> None:
        self._names: dict[str, set[tuple[Scope, str]]] = defaultdict(set)
        self._postcodes: dict[str, set[tuple[Scope, str]]] = defaultdict(set)
        self._boxes: dict[tuple[Scope, str], Box | None] = {}
        self._districts: dict[str, str] = {}
        for scope, name, others, box in places:
            self._boxes[scope, name] = box
            if scope == Scope.POSTCODE:
                # The first half of "SW1A 1AA", "1012 AB" or "10001-2062" is a postcode too.
                for code in {name, re.split("[ -]", name)[0]}:
                    if code == name or len(code) > 3 or not code.isdigit():
                        self._postcodes[postcode_key(code)].add((scope, name))
                self._districts[name[:_DISTRICT_CHARACTERS]] = name
                continue
            for form in {name, _ADDITION.split(name)[0], *languages_of(name), *others}:
                for words in spellings(form):
                    if not all(map(str.isdigit, words)):
                        self._names[_key(words)].add((scope, name))
        self._typos = TypoIndex(key for key in self._names if len(key) >= _SHORTEST_WITH_TYPO)
        self.named = functools.lru_cache(maxsize=2**16)(self._named)

    def postcode(self, words: tuple[str, ...]) -> Mention | None:
        found = self._postcodes.get("".join(words).lstrip("0"))
        return self._mention(words, found) if found else None

    def is_foreign(self, postcode: str) -> bool:
        """Whether the map has postcodes, and none of that district."""
        return bool(self._districts) and not any(same_district(postcode, known) for known in self._districts.values())

    def _named(self, words: tuple[str, ...], misspelt: bool) -> Mention | None:
        key = _key(words)
        keys = self._typos.near(key) if misspelt else {key}
        found = {place for key in keys for place in self._names.get(key, ())}
        return self._mention(words, found)._replace(misspelt=misspelt) if found else None

    def _mention(self, words: tuple[str, ...], found: set[tuple[Scope, str]]) -> Mention:
        """A name that is both a town's and its region's means the town."""
        scope = min(scope for scope, _ in found)
        own = [place for place in found if place[0] == scope]
        boxes = tuple(box for place in own if (box := self._boxes[place]))
        return Mention(scope, " ".join(words), frozenset(name for _, name in own), boxes)


def _key(words: tuple[str, ...]) -> str:
    return joined([_SHORTENED.get(word, word) for word in words])
