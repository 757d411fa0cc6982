"""House numbers as the map has them and as people write them: 12a, 12 bis, 3-7, 12/4, 32-16."""

import re
from collections.abc import Sequence
from enum import IntEnum

from routebound.maps.addresses.vocabulary import NUMBER_SUFFIXES, UNIT_WORDS
from routebound.maps.addresses.words import Gap, Word, words_in

# Two numbers that are further apart are a block and a door, or a flat and a house.
_WIDEST_RANGE = 20
# These suffixes name another building on the same plot, which may be large.
_OTHER_BUILDING = ("k", "s")
LONGEST_NUMBER = 6


class Fit(IntEnum):
    """How well two ways to write a number agree."""

    SAME = 0
    SAME_HOUSE = 1  # but for a letter or a flat, or inside a range
    NEARBY = 2


def number_end(words: Sequence[Word], start: int, stop: int) -> int:
    """Where the house number that begins at `start` ends, at `stop` or before."""
    end = start + 1
    while end < stop:
        word = words[end]
        numbered = end + 1 < stop and words[end + 1].text.isdigit()
        if word.text.isdigit():
            belongs = word.gap < Gap.COMMA and not word.ordinal and len(word.text) <= LONGEST_NUMBER
        elif word.text in NUMBER_SUFFIXES and NUMBER_SUFFIXES[word.text] in _OTHER_BUILDING and numbered:
            belongs = True
        else:
            letter = len(word.text) == 1 and word.text.isascii() and words[end - 1].text.isdigit()
            flat = word.text in UNIT_WORDS and word.gap == Gap.SPACE and numbered
            belongs = word.gap < Gap.COMMA and (letter or word.text in NUMBER_SUFFIXES) and not flat
        if not belongs:
            break
        end += 1
    return end


def known_numbers(text: str) -> dict[str, Fit]:
    """All that the map's `addr:housenumber` answers to. It may be a list, or have a floor after it."""
    if text.isascii() and text.isdigit():
        return {text.lstrip("0"): Fit.SAME}
    keys: dict[str, Fit] = {}
    for position, item in enumerate(re.split("[,;]", text)):
        words = words_in(item)
        start = next((index for index, word in enumerate(words) if word.text.isdigit()), None)
        if start is None:
            continue
        end = number_end(words, start, len(words))
        if position and (start or end < len(words)):
            continue
        for key, fit in _known_forms(words[start:end]):
            keys[key] = min(fit, keys.get(key, fit))
    return keys


def typed_numbers(number: Sequence[Word], before_street: bool) -> list[tuple[str, Fit]]:
    """What to look for, best first. A flat's number follows the house's, or leads it where that leads the street."""
    forms = [(_key(number), Fit.SAME)]
    if covered := _range(number):
        return forms + [(key, Fit.SAME_HOUSE) for key in covered]
    starts = [index for index, word in enumerate(number) if index and word.text.isdigit()]
    if before_street and starts and _key(number[-2:]) != "1 2":
        return forms + [(key, max(fit, Fit.SAME_HOUSE)) for key, fit in typed_numbers(number[starts[-1] :], False)]
    return forms + _shortened(number)


def leading_number(key: str) -> int:
    return int(key.partition(" ")[0][:LONGEST_NUMBER] or 0)


def _known_forms(number: Sequence[Word]) -> list[tuple[str, Fit]]:
    forms = [(_key(number), Fit.SAME), *((key, Fit.SAME_HOUSE) for key in _range(number)), *_shortened(number)]
    # In Czech and Slovak the number after the slash is the one on the street.
    if len(number) > 1 and number[1].gap == Gap.SLASH and number[1].text.isdigit() and len(number[0].text) > 2:
        forms.append((_key(number[1:]), Fit.NEARBY))
    return forms


def _shortened(number: Sequence[Word]) -> list[tuple[str, Fit]]:
    forms = []
    fit = Fit.SAME_HOUSE
    for end in range(len(number) - 1, 0, -1):
        dropped = number[end]
        other_door = dropped.text.isdigit() and dropped.gap == Gap.DASH and end == 1
        other_building = NUMBER_SUFFIXES.get(dropped.text) in _OTHER_BUILDING and end + 1 < len(number)
        if other_door or other_building:
            fit = Fit.NEARBY
        forms.append((_key(number[:end]), fit))
    return forms


def _range(number: Sequence[Word]) -> list[str]:
    """The numbers on one side of the street that "3-7" covers."""
    if len(number) != 2 or number[1].gap != Gap.DASH or not number[1].text.isdigit():
        return []
    low, high = sorted(leading_number(word.text) for word in number)
    if high - low > _WIDEST_RANGE or (high - low) % 2:
        return []
    return [str(covered) for covered in range(low, high + 1, 2)]


def _key(number: Sequence[Word]) -> str:
    return " ".join(NUMBER_SUFFIXES.get(word.text, word.text).lstrip("0") for word in number)
