"""The ways to read a typed address: which words are the street, the number, the place, and which are left over."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from routebound.maps.addresses.gazetteer import Gazetteer
from routebound.maps.addresses.house_numbers import LONGEST_NUMBER, Fit, number_end, typed_numbers
from routebound.maps.addresses.place_names import Mention, PlaceIndex, Scope
from routebound.maps.addresses.rows import Parts
from routebound.maps.addresses.street_names import GUESSED, RESPELT, TYPO, UNTYPED, NameMatch, has_type
from routebound.maps.addresses.vocabulary import MARKERS, NUMBER_WORDS, PARTICLES, REMARKS, UNIT_WORDS
from routebound.maps.addresses.words import Gap, Word, words_in

_LONGEST_NAME = 10  # in words
_LONGEST_PLACE = 6
_LONGEST_POSTCODE = 6  # SW1A 1AA is six runs of letters and digits
_MOST_WORDS = 60
# A number of so many digits that is not the house's is taken for a postcode.
_POSTCODE_DIGITS = 4
_LONGEST_UNIT = 4  # in characters: "Flat 12", "Block B"


class Reading(NamedTuple):
    """Of the words that nothing explains, those `beside` the street or the town may be part of its name.

    Those `before` the street may name a building or a firm, and those `after` it a town that the map lacks.
    """

    names: list[NameMatch]
    number: str
    number_forms: list[tuple[str, Fit]]
    mentions: tuple[Mention, ...]
    beside: tuple[str, ...]
    before: tuple[str, ...]
    after: tuple[str, ...]
    states: frozenset[str]
    # Commas between street and number, and small words left over: of two readings, the smoother is meant.
    roughness: int

    @property
    def is_clean(self) -> bool:
        return not (self.beside or self.before or self.after)


class TypedAddress:
    """The words of all columns in a row. Those from `street_end` on came under postcode or town."""

    def __init__(self, parts: Parts) -> None:
        street = ", ".join(filter(None, [parts.get("address"), parts.get("street")]))
        number = parts.get("number", "")
        # In a village without street names, the number goes with the village.
        street = street or (parts.get("town", "") if number else "")
        self.words = words_in(street)[:_MOST_WORDS]
        self.street_end = len(self.words)
        self.number = words_in(number)[:_MOST_WORDS]
        self.words += words_in(f"{parts.get('postcode', '')}, {parts.get('town', '')}")[:_MOST_WORDS]
        self.region = "".join(word.text for word in words_in(parts.get("region", "")))

    def readings(self, gazetteer: Gazetteer) -> list[Reading]:
        found = list(self._readings(self.words, gazetteer))
        if any(reading.number and reading.is_clean for reading in found):
            return found
        # The number or a comma may have got into the name: "Baker 221 Street", "Mayor, Calle 5".
        street = [word._replace(gap=min(word.gap, Gap.SPACE)) for word in self.words[: self.street_end]]
        numbers = [word for word in street if word.text.isdigit()]
        if len(numbers) != 1:
            return found
        street.remove(numbers[0])
        moved = [numbers[0]._replace(gap=Gap.COMMA), *street, *self.words[self.street_end :]]
        clean = (reading for reading in self._readings(moved, gazetteer) if reading.is_clean)
        return found + [reading._replace(roughness=reading.roughness + 2) for reading in clean]

    def _readings(self, words: list[Word], gazetteer: Gazetteer) -> Iterator[Reading]:
        texts = tuple(word.text for word in words)
        for start, end in _spans(words, self.street_end):
            if names := gazetteer.streets.matches(texts[start:end]):
                reading = _Reader(self, words, start, end, gazetteer.places).reading(names)
                if gazetteer.places.named(texts[start:end], False):
                    # A town's name is no slip for a street's, and short for one only where nothing else could be.
                    limit = TYPO if reading.is_clean else RESPELT
                    reading = reading._replace(names=[match for match in reading.names if match.cost < limit])
                if reading.names:
                    yield reading


def _spans(words: Sequence[Word], stop: int) -> Iterator[tuple[int, int]]:
    """A name crosses no comma, and splits no word but as in "Hauptstr5"."""
    for start in range(stop):
        if _is_inside_word(words, start):
            continue
        for end in range(start + 1, min(stop, start + _LONGEST_NAME) + 1):
            lone_number = end == start + 1 and words[start].text.isdigit()
            if not lone_number and (end == stop or not _is_inside_word(words, end) or words[end].text.isdigit()):
                yield start, end
            if end < stop and words[end].gap == Gap.COMMA:
                break


def _is_inside_word(words: Sequence[Word], index: int) -> bool:
    """True for the a of 12a. A longer word is its own: 12High Street."""
    word = words[index]
    return word.gap == Gap.NONE and word.text.isascii() and words[index - 1].text.isascii() and len(word.text) < 3


class _Reader:
    """Explains the words around a street's name. `free` are those that are not explained yet."""

    def __init__(self, address: TypedAddress, words: list[Word], start: int, end: int, places: PlaceIndex) -> None:
        self.address = address
        self.words = words
        self.texts = tuple(word.text for word in words)
        self.start = start
        self.end = end
        self.places = places
        self.free = set(range(len(words))) - set(range(start, end))
        self.mentions: list[Mention] = []
        self.town_starts: list[int] = []
        self.roughness = 0

    def reading(self, names: list[NameMatch]) -> Reading:
        self._take_units()
        number, leads = self._take_number()
        self._take_places(misspelt=False)
        self._take_postcodes()
        self._take_places(misspelt=True)
        unknown = [index for index in sorted(self.free) if self._is_telling(index)]
        if not number and not unknown:
            number = self._stray_number()
        beside = self._beside(unknown)
        left = [self.texts[index] for index in self.free]
        return Reading(
            names=[match for match in names if self._allows(match, bool(number), unknown, bool(beside))],
            number=" ".join(word.text for word in number),
            number_forms=typed_numbers(number, leads) if number else [],
            mentions=tuple(self.mentions),
            beside=tuple(self.texts[index] for index in beside),
            before=tuple(self.texts[index] for index in unknown if index < self.start),
            after=tuple(self.texts[index] for index in unknown if index >= self.end),
            states=frozenset(text for text in (*left, self.address.region) if len(text) == 2 and text.isalpha()),
            roughness=self.roughness + len(left),
        )

    def _allows(self, match: NameMatch, numbered: bool, unknown: list[int], beside: bool) -> bool:
        """A weak match is no match where the other words look more like the street."""
        if not unknown and not beside and not self._touching(PARTICLES):
            return True
        partial = match.cost >= UNTYPED and not any(map(has_type, self.texts[self.start : self.end]))
        nameless = not any(map(str.isalpha, match.name.core))
        if beside and (not numbered or partial or nameless or match.cost >= GUESSED):
            return False
        if partial and self._touching(PARTICLES):
            return False
        if partial or not match.name.typed:
            return numbered and not any(has_type(self.texts[index]) for index in unknown)
        return True

    def _touching(self, kinds: frozenset[str] | dict[str, frozenset[str]]) -> list[int]:
        return [index for index in self._neighbours(self.start, self.end) if self.texts[index] in kinds]

    def _neighbours(self, start: int, end: int) -> list[int]:
        """The free words that stand next to these, with no comma between."""
        sides = [(start - 1, start), (end, end)]
        return [index for index, gap in sides if index in self.free and self.words[gap].gap < Gap.COMMA]

    def _beside(self, unknown: list[int]) -> list[int]:
        near = [index for index in self._neighbours(self.start, self.end) if index in unknown]
        for start in self.town_starts:
            near += [i for i in self._neighbours(start, start) if i in unknown and self.texts[i].isascii()]
        return sorted({*near, *self._touching(MARKERS)})

    def _is_telling(self, index: int) -> bool:
        text = self.texts[index]
        small = text.isascii() and len(text) <= 2
        return not (text.isdigit() or small or text in PARTICLES or text in REMARKS or text in UNIT_WORDS)

    def _take_units(self) -> None:
        """ "Flat 3", "2nd floor", and a name after c/o."""
        for index in sorted(self.free):
            after = index + 1
            if self.texts[index] == "careof":
                self.free.discard(index)
                while after in self.free and self.words[after].gap < Gap.COMMA and self.texts[after].isalpha():
                    self.free.discard(after)
                    after += 1
            elif self.texts[index] in UNIT_WORDS and self.words[index].gap != Gap.NONE:
                if index - 1 in self.free and self.words[index - 1].ordinal:
                    self.free -= {index - 1, index}
                elif after in self.free and self._is_unit_value(after):
                    self.free -= {index, after}
                    while (after := after + 1) in self.free and self.words[after].gap == Gap.NONE:
                        self.free.discard(after)

    def _is_unit_value(self, index: int) -> bool:
        text = self.texts[index]
        short = len(text) <= _LONGEST_UNIT if text.isdigit() else len(text) == 1
        return short and index < self.address.street_end

    def _take_number(self) -> tuple[Sequence[Word], bool]:
        """The house number, and whether it leads the street."""
        column = self.address.number
        if (first := next((index for index, word in enumerate(column) if word.text.isdigit()), None)) is not None:
            return column[first : number_end(column, first, len(column))], False
        sides = [side for side in (self._number_before(), self._number_after()) if side]
        if not sides:
            return [], False
        roughness, start, end = min(sides)
        self.roughness += roughness
        self.free -= set(range(min(start, self.end), end))
        return self.words[start:end], start < self.start

    def _number_before(self) -> tuple[int, int, int] | None:
        """How unlikely it is to be the house number, where it starts, and where it ends."""
        end = self.start
        # In "12 N Main St" the letter belongs to the street.
        if any(
            index < end and self.words[index].gap and len(self.texts[index]) == 1 for index in self._touching(MARKERS)
        ):
            return None
        found = None
        start = end - 1
        while start in self.free:
            if self.texts[start].isdigit() and number_end(self.words, start, end) == end:
                found = start
                if self.words[start].gap >= Gap.SPACE and self.texts[start:end] != ("1", "2"):
                    break
            start -= 1
        if found is None or self.words[found].ordinal or len(self.texts[found]) > LONGEST_NUMBER:
            return None
        follows_word = found - 1 in self.free and self.words[found].gap < Gap.COMMA
        follows_word = follows_word and self.texts[found - 1] not in NUMBER_WORDS
        apart = self.words[end].gap == Gap.COMMA
        if apart and follows_word:
            return None
        return apart + follows_word + 2 * self._may_be_postcode(found, end), found, end

    def _number_after(self) -> tuple[int, int, int] | None:
        start = self.end
        while start in self.free and self.texts[start] in NUMBER_WORDS:
            start += 1
        stop = start
        while stop in self.free and stop < self.address.street_end:
            # A postcode ends the number: "Hauptstr. 5 9490 Vaduz".
            if stop > start and self.words[stop].gap >= Gap.SPACE and self._starts_postcode(stop):
                break
            stop += 1
        if start == stop or not self.texts[start].isdigit() or len(self.texts[start]) > LONGEST_NUMBER:
            return None
        end = number_end(self.words, start, stop)
        apart = self.words[self.end].gap == Gap.COMMA and start == self.end
        rest = range(end, next((i for i in range(end, stop) if self.words[i].gap == Gap.COMMA), stop))
        glued_on = bool(rest) and self.words[end].gap == Gap.NONE and self.texts[end].isascii()
        if (glued_on and len(self.texts[end]) > 2) or (apart and any(has_type(self.texts[index]) for index in rest)):
            return None
        if self.words[start].ordinal or (apart and self.places.postcode(self.texts[start:end])):
            return None
        return apart + 2 * self._may_be_postcode(start, end), start, end

    def _may_be_postcode(self, start: int, end: int) -> bool:
        return len(self.texts[start]) >= _POSTCODE_DIGITS and bool(self.places.postcode(self.texts[start:end]))

    def _starts_postcode(self, index: int) -> bool:
        return (self.texts[index].isdigit() and len(self.texts[index]) >= _POSTCODE_DIGITS) or any(
            len(self.texts[index:end]) > 1 and self.places.postcode(self.texts[index:end])
            for _, end in self._runs(_LONGEST_POSTCODE, [index])
        )

    def _stray_number(self) -> Sequence[Word]:
        """The only number, where the town stands between it and the street."""
        numbers = [index for index in self.free if self.texts[index].isdigit() and index < self.address.street_end]
        if len(numbers) != 1 or self.words[numbers[0]].ordinal:
            return []
        end = number_end(self.words, numbers[0], self.address.street_end)
        self.free -= set(range(numbers[0], end))
        self.roughness += 2
        return self.words[numbers[0] : end]

    def _runs(self, longest: int, starts: Sequence[int]) -> Iterator[tuple[int, int]]:
        """Runs of words that are still free when their turn comes, the longest from each start first."""
        for start in starts:
            end = start + 1
            while end in self.free and end - start < longest and self.words[end].gap < Gap.COMMA:
                end += 1
            for stop in range(end, start, -1):
                if start in self.free:
                    yield start, stop

    def _take_places(self, misspelt: bool) -> None:
        for start, end in self._runs(_LONGEST_PLACE, sorted(self.free)):
            if misspelt and not (self._is_telling(start) and self._is_telling(end - 1)):
                continue
            if mention := self.places.named(self.texts[start:end], misspelt):
                self.mentions.append(mention)
                self.free -= set(range(start, end))
                self.town_starts += [start] * (mention.scope == Scope.TOWN)

    def _take_postcodes(self) -> None:
        for start, end in self._runs(_LONGEST_POSTCODE, sorted(self.free)):
            texts = self.texts[start:end]
            code = "".join(texts)
            whole = self.words[start].gap != Gap.NONE and (
                end == len(self.words) or not _is_inside_word(self.words, end)
            )
            # A flat's number must not pass for a short postcode.
            if code.isalpha() or not whole or (code.isdigit() and len(code) < 3):
                continue
            mention = self.places.postcode(texts)
            if mention is None and self._looks_like_postcode(start, end):
                mention = Mention(Scope.POSTCODE, code, frozenset())
            if mention and not any(other.scope == Scope.POSTCODE for other in self.mentions):
                self.mentions.append(mention)
                self.free -= set(range(start, end))

    def _looks_like_postcode(self, start: int, end: int) -> bool:
        """12345, 00-950, 123 45 or SW1A 1AA. Of "10001-2062" and "1012 AB" the first half is enough."""
        texts = self.texts[start:end]
        if len(texts) == 1:
            return _POSTCODE_DIGITS <= len(texts[0]) <= 8
        if all(map(str.isdigit, texts)):
            return len(texts) == 2 and len(texts[0]) < _POSTCODE_DIGITS < len("".join(texts))
        lettered = texts[0].isalpha() and self.words[start + 1].gap == Gap.NONE and len(texts) >= 4
        return lettered and all(len(text) <= 2 for text in texts)
