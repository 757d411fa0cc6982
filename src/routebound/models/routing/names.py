"""The names by which a routing model indexes choices of days and single vehicles."""

from collections.abc import Iterable


def choice_name(visits: Iterable[bool]) -> str:
    """One digit a day: "101" is the first and the third day."""
    return "".join("1" if visit else "0" for visit in visits)


def vehicle_name(kind: str, unit: int) -> str:
    """The first unit of the type "van", which is number 0, is "van#1"."""
    return f"{kind}#{unit + 1}"
