"""The words of vocabulary.toml, folded like an address."""

import tomllib
from pathlib import Path

from routebound.maps.addresses.words import texts_in

_LISTS = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def _meanings(*keys: str) -> dict[str, frozenset[str]]:
    """For each word, all that it may mean. A meaning is named by its first word."""
    meanings: dict[str, frozenset[str]] = {}
    for group in (texts_in(line) for key in keys for line in _LISTS[key].split(",")):
        for word in group:
            meanings[word] = meanings.get(word, frozenset()) | {group[0]}
    return meanings


def _words(key: str) -> frozenset[str]:
    return frozenset(texts_in(_LISTS[key]))


# A marker is a street's type, or a qualifier such as "north". It is compared by meaning, and in any place.
MARKERS = _meanings("types", "qualifiers")
TYPES = frozenset().union(*_meanings("types").values())
GLUED_TYPES = _words("glued_types")
GLUED_ABBREVIATIONS = _words("glued_abbreviations")
UNWRITTEN_TYPES = _words("unwritten_types")
PARTICLES = _words("particles")
NUMBER_WORDS = _words("number_words")
NUMBER_SUFFIXES = {word: min(meanings) for word, meanings in _meanings("number_suffixes").items()}
UNIT_WORDS = _words("unit_words")
REMARKS = _words("remarks")
