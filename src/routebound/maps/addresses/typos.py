"""Find the keys that are one slip of the finger from a given one, without looking at them all."""

import re
from collections import defaultdict
from collections.abc import Iterable

from rapidfuzz import process
from rapidfuzz.distance import OSA

# In a shorter key, one letter is too much of the name.
_SHORTEST = 3
# How single letters of other alphabets, and the German sharp s, come out in plain Latin letters.
_LONG_LETTERS = ("shch", "zh", "kh", "ts", "ch", "sh", "yu", "ya", "th", "ps", "dh", "gh", "ss")
_LONG_LETTER = re.compile("|".join(_LONG_LETTERS))
_SIGN_OF = {letters: chr(ord("A") + number) for number, letters in enumerate(_LONG_LETTERS)}


class TypoIndex:
    """A slip adds, drops or changes a letter, or swaps two.

    The `transliterated` keys come from names with other letters than a to z. In them, "zh" may be one letter.
    """

    def __init__(self, keys: Iterable[str], transliterated: Iterable[str] = ()) -> None:
        self._keys = _ByHalves(keys)
        self._long_forms = {_compact(key): key for key in transliterated}
        self._compact_keys = _ByHalves(self._long_forms)

    def near(self, key: str) -> set[str]:
        found = self._keys.near(key)
        if self._long_forms and not found:
            found = {self._long_forms[compact] for compact in self._compact_keys.near(_compact(key))}
        return found - {key}


class _ByHalves:
    """One slip spares either the half before the middle letter, or the half after it."""

    def __init__(self, keys: Iterable[str]) -> None:
        self._keys: dict[tuple[int, str, str], list[str]] = defaultdict(list)
        for key in keys:
            # In Chinese and Japanese another sign is another name.
            if len(key) >= _SHORTEST and key.isascii():
                for half in _halves(key, len(key)):
                    self._keys[half].append(key)

    def near(self, key: str) -> set[str]:
        found: set[str] = set()
        for length in (len(key) - 1, len(key), len(key) + 1):
            for half in _halves(key, length):
                if keys := self._keys.get(half):
                    hits = process.extract(key, keys, scorer=OSA.distance, score_cutoff=1, limit=None)
                    found.update(hit for hit, _, _ in hits)
        return found


def _halves(key: str, length: int) -> tuple[tuple[int, str, str], ...]:
    """What a key of this `length` would have in common with `key`."""
    middle = length // 2
    return (length, key[:middle], ""), (length, "", key[len(key) - (length - middle - 1) :])


def _compact(key: str) -> str:
    return _LONG_LETTER.sub(lambda letters: _SIGN_OF[letters[0]], key)
