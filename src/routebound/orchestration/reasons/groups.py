"""Like reasons as one, for lists that would otherwise say the same thing a hundred times."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from routebound.core.result import Unserved

NO_ROOM = "no room or time was found for it"
# What one customer needs, which its group leaves out.
_NEEDS = re.compile(rf"(?<={NO_ROOM}) \(.*?\)(?= beside )")
# A number or a time of day, unless it is part of a name or counts the load dimensions.
_FIGURE = re.compile(r"(?<![\w'.:-])(?<!dimension )(\d+(?::\d\d)+|\d+(?:\.\d+)?)(?![\w'-]|[.:]\d)")


class ReasonGroup(NamedTuple):
    ids: tuple[str, ...]
    reason: str
    proven: bool


def like_reasons(unserved: Iterable[Unserved]) -> list[ReasonGroup]:
    """The largest group first. Reasons are alike if only their figures differ, which the group gives as ranges."""
    groups: dict[tuple[bool, tuple[str, ...]], list[Unserved]] = {}
    for customer in unserved:
        words = tuple(_parts(customer)[::2])
        groups.setdefault((customer.proven, words), []).append(customer)
    return [_as_one(members) for members in sorted(groups.values(), key=len, reverse=True)]


def _parts(customer: Unserved) -> list[str]:
    """Words and figures in turn."""
    return _FIGURE.split(_NEEDS.sub("", customer.reason))


def _as_one(members: list[Unserved]) -> ReasonGroup:
    reason = members[0].reason
    if any(member.reason != reason for member in members):
        reason = "".join(map(_range_of, zip(*map(_parts, members), strict=True)))
    return ReasonGroup(tuple(member.id for member in members), reason, members[0].proven)


def _range_of(parts: Sequence[str]) -> str:
    if len(set(parts)) == 1:
        return parts[0]
    ordered = sorted(parts, key=lambda figure: [float(part) for part in figure.split(":")])
    return f"{ordered[0]} to {ordered[-1]}"
