"""Choose the house that an address means, and say how sure that is. Where two could be meant, neither is chosen."""

import functools
from collections.abc import Iterable, Sequence
from enum import IntEnum
from typing import NamedTuple

from routebound.maps.addresses.gazetteer import Gazetteer, Spot, Stretch
from routebound.maps.addresses.house_numbers import Fit, leading_number
from routebound.maps.addresses.place_names import Mention, Scope, same_district
from routebound.maps.addresses.readings import Reading, TypedAddress
from routebound.maps.addresses.rows import AddressMatch, Parts, no_match
from routebound.maps.addresses.street_names import GUESSED, RESPELT, TYPO, NameMatch
from routebound.maps.addresses.survey import SpotKind
from routebound.maps.addresses.words import joined, texts_in
from routebound.maps.geometry import Box, metres_between

# Spots of one address within this distance are doors of one building.
_ONE_BUILDING_METRES = 250
# Beyond this, two spots are two places, whatever their towns are called.
_ONE_STREET_METRES = 1_000
# People name the next town, or an old postcode, from about this far beyond its edge.
_NEXT_DOOR_METRES = 1_500
# More words after the street than this are a remark, and no town.
_LONGEST_TOWN = 3
_MOST_TOWNS_NAMED = 4
NO_STREET = "has no street that the map knows"


class Standing(IntEnum):
    """Where a street lies, seen from a place in the address. The values are costs."""

    INSIDE = 0
    UNKNOWN = 1
    NEXT_DOOR = 3
    ELSEWHERE = 10


class _Option(NamedTuple):
    """The lowest `rank` is best."""

    rank: tuple[int, ...]
    reading: Reading
    name: NameMatch
    stretch: Stretch
    standings: tuple[Standing, ...]


class _Hit(NamedTuple):
    option: _Option
    spot: Spot
    fit: Fit


class Matcher:
    def __init__(self, gazetteer: Gazetteer) -> None:
        self._gazetteer = gazetteer
        self._placed = functools.lru_cache(maxsize=2**16)(self._best_placed)

    def match(self, parts: Parts) -> AddressMatch:
        options = [
            _Option(_rank(reading, name, standings), reading, name, stretch, standings)
            for reading in TypedAddress(parts).readings(self._gazetteer)
            for name in reading.names
            for stretch, standings in self._placed(name.street, reading.mentions)
        ]
        if not options:
            return no_match(NO_STREET)
        least = min(option.rank for option in options)
        best = [option for option in options if option.rank == least]
        if objection := _objection(best[0]):
            return no_match(objection)
        hits = _hits(best) or _named_houses(best) or _hits_on_same_street(best, options)
        return _at_house(hits, best, options) if hits else _on_street(best)

    def _best_placed(self, street: int, mentions: tuple[Mention, ...]) -> list[tuple[Stretch, tuple[Standing, ...]]]:
        """A common name has hundreds of stretches. Those that fit the places far worse than the best are dropped."""
        stretches = self._gazetteer.stretches(street)
        named = frozenset().union(*(mention.names for mention in mentions if mention.scope != Scope.REGION))
        inside = [
            stretch for stretch in stretches if not named.isdisjoint(stretch.area.places + stretch.area.postcodes)
        ]
        placed = [
            (stretch, tuple(self._standing(mention, stretch) for mention in mentions))
            for stretch in inside or stretches
        ]
        least = min(sum(standings) for _, standings in placed)
        return [(stretch, standings) for stretch, standings in placed if sum(standings) <= least + Standing.NEXT_DOOR]

    def _standing(self, mention: Mention, stretch: Stretch) -> Standing:
        area = stretch.area
        own = area.postcodes if mention.scope == Scope.POSTCODE else area.places + area.regions * mention.scope
        if not mention.names.isdisjoint(own):
            return Standing.INSIDE
        if mention.scope == Scope.REGION and not (mention.boxes and area.regions):
            return Standing.UNKNOWN
        near = any(box.metres_to(stretch.middle) <= _NEXT_DOOR_METRES for box in mention.boxes)
        if mention.scope == Scope.POSTCODE and not own:
            foreign = not mention.names and self._gazetteer.places.is_foreign(mention.typed)
            return (
                Standing.ELSEWHERE if foreign else Standing.UNKNOWN if near or not mention.names else Standing.NEXT_DOOR
            )
        if mention.scope == Scope.POSTCODE and not mention.names:
            near = any(same_district(mention.typed, postcode) for postcode in own)
        return Standing.NEXT_DOOR if near else Standing.ELSEWHERE


def _rank(reading: Reading, name: NameMatch, standings: tuple[Standing, ...]) -> tuple[int, ...]:
    unexplained = bool(reading.after) + bool(reading.before)
    return not reading.number, bool(reading.beside), sum(standings) + unexplained, name.cost + reading.roughness


def _is_confirmed(option: _Option) -> bool:
    """Whether a town or a postcode of the address holds this street."""
    pairs = zip(option.reading.mentions, option.standings, strict=True)
    return any(standing == Standing.INSIDE and mention.scope != Scope.REGION for mention, standing in pairs)


def _objection(option: _Option) -> str | None:
    """Why the address means some other street of this name, if it does."""
    reading, area = option.reading, option.stretch.area
    street = f"{option.stretch.spots[0].street}{f' in {area.town}' if area.town else ''}"
    if _is_confirmed(option):
        return None
    for mention, standing in zip(reading.mentions, option.standings, strict=True):
        if standing == Standing.ELSEWHERE:
            return f"has no such street in {mention.typed!r} (the map has {street})"
    if area.town and 0 < len(reading.after) <= _LONGEST_TOWN and not _is_label(reading.after, option.stretch.spots):
        return f"names {' '.join(reading.after)!r}, which is no place on the map (it has {street})"
    return None


def _is_label(words: Sequence[str], spots: Iterable[Spot]) -> bool:
    return any(set(words) <= set(texts_in(spot.label)) for spot in spots if spot.label)


def _hits(options: Sequence[_Option]) -> list[_Hit]:
    """The houses that fit the number best."""
    found = [
        ((max(fit, own_fit), order, own_fit), _Hit(option, spot, max(fit, own_fit)))
        for option in options
        for order, (key, fit) in enumerate(option.reading.number_forms)
        for own_fit, spot in option.stretch.houses.get(key, ())
    ]
    least = min((rank for rank, _ in found), default=None)
    # 14a and 14b both answer to 14, but not to each other.
    return [hit._replace(fit=Fit.NEARBY) if rank[1] and rank[2] else hit for rank, hit in found if rank == least]


def _named_houses(options: Sequence[_Option]) -> list[_Hit]:
    """ "Rose Cottage, Mill Lane"."""
    return [
        _Hit(option, spot, Fit.SAME)
        for option in options
        if option.reading.before and not option.reading.number
        for spot in option.stretch.spots
        if _is_label(option.reading.before, [spot])
    ]


def _hits_on_same_street(best: Sequence[_Option], options: Sequence[_Option]) -> list[_Hit]:
    """A house of the same street may have the next postcode, or its street misspelt, in the map's own tags."""
    street = [spot for option in best for spot in option.stretch.spots]
    drawn = any(spot.kind == SpotKind.STREET for spot in street)

    def may_be_it(option: _Option) -> bool:
        if option.rank[:2] != best[0].rank[:2] or option.name.cost >= GUESSED:
            return False
        if option.name.name.same_as(best[0].name.name):
            return _is_confirmed(option) or option.rank[2] == best[0].rank[2]
        undrawn = all(spot.kind != SpotKind.STREET for spot in option.stretch.spots)
        return drawn and undrawn and option.name.cost >= TYPO and option.rank[2] == best[0].rank[2]

    return [
        hit._replace(fit=max(hit.fit, Fit.SAME_HOUSE))
        for hit in _hits([option for option in options if may_be_it(option)])
        if any(metres_between(hit.spot.point, spot.point) <= _ONE_BUILDING_METRES for spot in street)
    ]


def _at_house(hits: Sequence[_Hit], best: Sequence[_Option], options: Sequence[_Option]) -> AddressMatch:
    # In a large block, the name of a business tells the door.
    hits = [hit for hit in hits if (words := hit.option.reading.before) and _is_label(words, [hit.spot])] or hits
    spots = [hit.spot for hit in hits]
    spread = Box.around(spot.point for spot in spots).diagonal
    if spread > _ONE_STREET_METRES or (spread > _ONE_BUILDING_METRES and len(_towns(spots)) > 1):
        return _ambiguous(spots)
    option, spot, fit = hits[spots.index(_central(spots))]
    doubt = _doubt_of_street(option, spots, options)
    if fit == Fit.NEARBY:
        doubt = doubt or "the map lacks that very number"
    elif spot.kind == SpotKind.ESTIMATE:
        doubt = doubt or "the map only spreads the numbers evenly along a long stretch"
    elif spread > _ONE_BUILDING_METRES:
        doubt = doubt or f"the map has this address at points {spread:.0f} m apart"
    elif rivals := [other for other in best if not other.name.name.same_as(option.name.name)]:
        doubt = doubt or f"it may also mean {rivals[0].stretch.spots[0].street!r}"
    if doubt:
        return AddressMatch("street", spot.point, _wording(spot, spot.number), doubt)
    exact = fit == Fit.SAME and option.name.cost < RESPELT and not any(m.misspelt for m in option.reading.mentions)
    # Many houses are missing from a map, so a street of this name in another town may have the number too.
    namesakes = [o.stretch for o in best if metres_between(o.stretch.middle, spot.point) > _ONE_STREET_METRES]
    elsewhere = [town for town in _towns(stretch.spots[0] for stretch in namesakes) if town != spot.area.town]
    if elsewhere and not _is_confirmed(option):
        doubt = f"it names no town, and the street is also in {_some(elsewhere)}"
    return AddressMatch("exact" if exact else "close", spot.point, _wording(spot, spot.number), doubt)


def _doubt_of_street(option: _Option, spots: Sequence[Spot], options: Sequence[_Option]) -> str:
    """Why this may be another street than the one that is meant."""
    reading = option.reading
    confirmed = _is_confirmed(option)
    if option.name.cost >= GUESSED:
        return "the street's name differs"
    if option.name.cost >= TYPO and any(other.reading is reading and other.name.cost < RESPELT for other in options):
        return "the map has the street as it is spelt in another place"
    unknown = reading.beside if confirmed else (*reading.beside, *reading.before, *reading.after)
    if unknown and not _is_label(unknown, spots):
        return f"the map does not know {' '.join(dict.fromkeys(unknown))!r} there"
    for mention, standing in zip(reading.mentions, option.standings, strict=True):
        unsure = standing == Standing.NEXT_DOOR or (standing == Standing.UNKNOWN and mention.scope == Scope.REGION)
        if standing == Standing.ELSEWHERE or (unsure and not confirmed):
            return f"the map does not put it in {mention.typed!r}"
    state = joined(texts_in(option.stretch.area.state))
    named = {mention.typed for mention in reading.mentions}
    if len(state) == 2 and reading.states and state not in reading.states | named:
        return f"that is in {option.stretch.area.state}"
    return ""


def _on_street(best: Sequence[_Option]) -> AddressMatch:
    """At the nearest number, on the same side if there is one, or else in the middle of the street."""
    spots = [spot for option in best for spot in option.stretch.spots]
    several = len(_towns(spots)) > 1 or any(not option.name.name.same_as(best[0].name.name) for option in best)
    if several and Box.around(spot.point for spot in spots).diagonal > _ONE_STREET_METRES:
        return _ambiguous(spots)
    reading = best[0].reading
    houses = [(leading_number(key), found[0][1]) for option in best for key, found in option.stretch.houses.items()]
    spot = _central([spot for spot in spots if spot.kind == SpotKind.STREET] or spots)
    doubt = f"the map has no number {reading.number} there" if reading.number else "it has no house number"
    if reading.number and houses:
        wanted = leading_number(reading.number_forms[0][0])
        spot = min(houses, key=lambda house: abs(house[0] - wanted) + 2 * ((house[0] - wanted) % 2))[1]
    return AddressMatch("street", spot.point, _wording(spot, ""), _doubt_of_street(best[0], spots, best) or doubt)


def _ambiguous(spots: Sequence[Spot]) -> AddressMatch:
    places = sorted({", ".join(filter(None, [spot.street, spot.area.town])) for spot in spots})
    if len(places) == 1:
        return no_match(f"fits several places called {places[0]!r}, so it needs a postcode or a district")
    return no_match(f"fits {_some([repr(place) for place in places])}, so it needs its town or its full street")


def _central(spots: Sequence[Spot]) -> Spot:
    middle = tuple(sum(axis) / len(spots) for axis in zip(*(spot.point for spot in spots), strict=True))
    return min(spots, key=lambda spot: metres_between(spot.point, (middle[0], middle[1])))


def _towns(spots: Iterable[Spot]) -> list[str]:
    return sorted({spot.area.town for spot in spots} - {""})


def _some(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_TOWNS_NAMED:,} more" if len(names) > _MOST_TOWNS_NAMED else ""
    return ", ".join(names[:_MOST_TOWNS_NAMED]) + more


def _wording(spot: Spot, number: str) -> str:
    postcode = spot.area.postcodes[0] if len(spot.area.postcodes) == 1 else ""
    house = f"{spot.street} {number.partition(';')[0] if '/' in number else number}".strip()
    return ", ".join(filter(None, [house, f"{postcode} {spot.area.town}".strip()]))
