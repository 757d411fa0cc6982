"""The declaration that stands on a key's field. Features, cost terms, conditioning and sheets all read it."""

import functools
from dataclasses import dataclass
from enum import Enum, auto
from typing import TYPE_CHECKING, NamedTuple

from pydantic import BaseModel

if TYPE_CHECKING:
    from routebound.core.problem.features import Feature


class Kind(Enum):
    """What a key's value is. This decides how conditioning restates it, and how a cell holds it."""

    TIME_OF_DAY = auto()
    WINDOWS = auto()  # one or more, in any nesting
    SOFT_WINDOW = auto()
    BREAKS = auto()
    DURATION = auto()
    STOP_TIME = auto()  # a duration at one place, where many hours are likely a slip
    DISTANCE = auto()
    LOAD = auto()
    WHOLE_NUMBER = auto()
    COST = auto()  # a plan pays it a whole number of times
    COST_PER_DISTANCE = auto()
    COST_PER_LOAD = auto()
    COST_PER_TIME = auto()
    WAGE = auto()  # a cost per time that people state by the hour, so a sheet must give its unit
    YES_OR_NO = auto()
    WORDS = auto()
    TEXT = auto()  # a name, or a list of names


class PlainColumn(NamedTuple):
    """A column whose cells are read and written by the key's kind alone."""

    help: str  # its line in the workbook's instructions
    headers: str = ""  # its names beside the key itself, with commas between them
    offered: bool = False  # whether the workbook shows it even when it is empty


class Price(NamedTuple):
    """The term of the cost that a key gives the price of."""

    term: str  # its name in a result's `breakdown`
    label: str
    weight: str | None = None  # its multiplier in `Weights`


@dataclass(frozen=True)
class Key:
    """Any value but the default uses `feature`. Without one, every method handles the key."""

    feature: "Feature | None" = None
    kind: Kind | None = None
    column: PlainColumn | None = None
    price: Price | None = None


@functools.cache
def declared(part: type[BaseModel]) -> dict[str, Key]:
    """The declarations of a part's keys, in the order of its fields."""
    return {name: key for name, field in part.model_fields.items() for key in field.metadata if isinstance(key, Key)}


def keys_of_kind(part: type[BaseModel], *kinds: Kind) -> list[str]:
    return [name for name, key in declared(part).items() if key.kind in kinds]


def plain_columns(part: type[BaseModel]) -> dict[str, PlainColumn]:
    return {name: key.column for name, key in declared(part).items() if key.column}
