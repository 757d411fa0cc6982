"""The columns for a driver: the parts of an address, a phone number, notes and the driver's name."""

import re
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from routebound.instances.sheets.columns.headers import words_of
from routebound.instances.sheets.columns.vocabulary import ADDRESS_KEYS, CONTACT_WORDS, FILLERS

_LONGEST_HEADER = 4  # words; more make a sentence, as in a row of data
_JOINED = re.compile(r"[,/&+]| (and|und|y|e|et|en) ")  # "Street and number" is both
_NUMBER_WORDS = {"no", "nr", "n", "number", "numero", "nummer", "num"}


class Contact(NamedTuple):
    address: str
    phone: str
    notes: str
    driver: str


def contact_key(header: str, before: str = "") -> str | None:
    """`before` is the header to the left: "No" after "Street" is the number of the house."""
    if (chosen := header.removesuffix(")").rpartition(" (")[2]) in CONTACT_WORDS:
        return chosen
    words = {word for word in words_of(header) if not word.isdigit()}
    if words and words <= _NUMBER_WORDS:
        return "house_number" if contact_key(before) == "street" else None
    if words & CONTACT_WORDS["street"] and words & (_NUMBER_WORDS | CONTACT_WORDS["house_number"]):
        return "street" if _JOINED.search(header) else "house_number"
    for key, names in CONTACT_WORDS.items():
        # "Gate notes" are notes, but "Email address" is no address.
        plain = len(words) <= _LONGEST_HEADER if key in ("phone", "notes") else words <= FILLERS
        if words & names and plain:
            return key
    return None


def contact_of(info: Mapping[str, str]) -> Contact:
    found: dict[str | None, dict[str, str]] = defaultdict(dict)
    for before, (header, value) in zip(["", *info], info.items(), strict=False):
        found[contact_key(header, before)][header] = value
    lines = found["address"] | found["street"]
    if any(are_rivals(list(found[key])) for key in ("address", "street")):
        address = "; ".join(f"{header}: {value}" for header, value in lines.items())
    else:
        parts = {key: ", ".join(found[key].values()) for key in ADDRESS_KEYS}
        street = " ".join(filter(None, (", ".join(lines.values()), parts["house_number"])))
        town = " ".join(filter(None, (parts["postcode"], parts["town"])))
        address = ", ".join(filter(None, (street, town)))
    return Contact(address, *("; ".join(found[key].values()) for key in ("phone", "notes", "driver")))


def are_rivals(headers: list[str]) -> bool:
    """ "Address 1" and "Address 2" are lines of one address, but "Billing address" and "Delivery address" are two."""
    return len({frozenset(filter(str.isalpha, words_of(header))) - {"line"} for header in headers}) > 1
