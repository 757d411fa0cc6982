"""Find the keys that are one slip of the finger from a given one, without looking at them all."""

from collections import defaultdict
from collections.abc import Iterable

from rapidfuzz import process
from rapidfuzz.distance import OSA

# In a shorter key, one letter is too much of the name.
_SHORTEST = 3


class TypoIndex:
    """A slip adds, drops or changes a letter, or swaps two. It spares the half before or after the middle letter."""

    def __init__(self, keys: Iterable[str]) -> None:
        self._by_half: dict[tuple[int, str, str], list[str]] = defaultdict(list)
        for key in keys:
            # In Chinese and Japanese another sign is another name.
            if len(key) >= _SHORTEST and key.isascii():
                for half in _halves(key, len(key)):
                    self._by_half[half].append(key)

    def near(self, key: str) -> set[str]:
        found: set[str] = set()
        for length in (len(key) - 1, len(key), len(key) + 1):
            for half in _halves(key, length):
                if keys := self._by_half.get(half):
                    found.update(
                        hit for hit, _, _ in process.extract(key, keys, scorer=OSA.distance, score_cutoff=1, limit=None)
                    )
        return found - {key}


def _halves(key: str, length: int) -> tuple[tuple[int, str, str], ...]:
    """What a key of this `length` would have in common with `key`."""
    middle = length // 2
    return (length, key[:middle], ""), (length, "", key[len(key) - (length - middle - 1) :])
