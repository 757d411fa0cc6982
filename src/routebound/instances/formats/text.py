"""Bytes to text, and text to numbered lines of numbers, for every text format."""

import json
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from routebound.core.errors import InputError
from routebound.core.problem.fields import LARGEST_NUMBER

MAX_FILE_BYTES = 500_000_000
HEAD = 20_000  # characters that tell the formats apart
_NOT_DECIMAL = re.compile(r"[^-+.0-9eE\s]")  # float() alone would take nan, inf and 1_000


class Text(NamedTuple):
    """`damaged_line` is the first line with bytes that are not Unicode; they are replaced in `content`."""

    content: str
    damaged_line: int | None = None


class Line(NamedTuple):
    """A line that is not blank, and its number in the file."""

    number: int
    text: str

    def error(self, message: str) -> InputError:
        return InputError(f"line {self.number}: {message}")

    def numbers(self, count: int | None = None, meaning: str = "") -> list[float]:
        """Every word as a number. With `count`, there must be that many, and `meaning` says what they are."""
        words = self.text.split()
        if count is not None and len(words) != count:
            raise self.error(f"has {len(words)} values, not {count}; write {meaning}")
        values = _decimals(self.text)
        if values is None:
            word = next(word for word in words if _decimals(word) is None)
            raise self.error(f"{word[:40]!r} is not a number up to {LARGEST_NUMBER:g}; write one like 12 or 12.5")
        return values

    def whole(self, value: float, what: str, least: int = 0, most: float = math.inf) -> int:
        if not value.is_integer() or not least <= value <= most:
            span = f"{least} or more" if most == math.inf else f"from {least} to {most:.0f}"
            raise self.error(f"{what} is {value:g}; write a whole number, {span}")
        return int(value)


def _decimals(text: str) -> list[float] | None:
    try:
        values = list(map(float, text.split()))
    except ValueError:
        return None
    return None if _NOT_DECIMAL.search(text) or max(map(abs, values), default=0) > LARGEST_NUMBER else values


def text_of(path: Path) -> Text:
    try:
        with path.open("rb") as file:
            too_large = path.stat().st_size > MAX_FILE_BYTES
            data = b"" if too_large else file.read(MAX_FILE_BYTES + 1)  # a pipe has no size
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}); check the path") from None
    if too_large or len(data) > MAX_FILE_BYTES:
        raise InputError(f"is larger than the limit of {MAX_FILE_BYTES // 10**6} MB; split the problem")
    text = _decoded(data)
    if not text.content.strip():
        raise InputError("is empty")
    return text


def _decoded(data: bytes) -> Text:
    encoding = json.detect_encoding(data)  # UTF-8, -16 or -32, with or without a byte-order mark
    try:
        content, damaged_line = data.decode(encoding), None
    except UnicodeDecodeError as error:
        content, damaged_line = data.decode(encoding, "replace"), data.count(b"\n", 0, error.start) + 1
    # Old editors end a file with Ctrl-Z.
    return Text(content.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n"), damaged_line)


def lines_of(text: str) -> Iterator[Line]:
    """Lazily, so that a header past the limits is refused at once. Lines that start with # are comments."""
    for number, match in enumerate(re.finditer(r"^.*", text, re.MULTILINE), start=1):
        line = match[0].strip()
        if line and not line.startswith("#"):
            yield Line(number, line)


def number_text(number: float) -> str:
    return f"{number:.14g}"
