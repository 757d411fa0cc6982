"""Rows of a text file, whatever its encoding and separator."""

import codecs
import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator

from routebound.core.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1258), 850, 874, 932, 949, 950)] + ["gb18030", "mac_roman"]
_WESTERN = set("áàâãäåæçéèêëíìîïñóòôõöøœúùûüßºª°²³€£«»·\xa0\u2013\u2014\u2018\u2019\u201c\u201d\u2026\xb4¿¡®")
_SEPARATORS = "\t;,|"


def marked_encoding(data: bytes) -> str:
    """The Unicode encoding that the first bytes show."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if data[offset:200:2].count(0) > len(data[:200]) / 4:
            return encoding
    return "utf-8-sig"


def decoded(data: bytes, file: str) -> tuple[str, str | None]:
    """The text, and a note if its code page had to be inferred."""
    encoding = marked_encoding(data)
    try:
        return data.decode(encoding), None
    except UnicodeDecodeError as error:
        lenient = data.decode(encoding, "replace")
        broken = lenient.count("\ufffd")
        # Text in a code page hardly ever holds valid UTF-8 for Latin letters, so this file mixes the two.
        mixed = len(re.findall("[\xc0-\xff]", lenient)) >= broken
        page = None if mixed or encoding != "utf-8-sig" else _code_page(data)
        if page is None:
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(f"{file}, line {line}: the text encoding is broken; save the file as UTF-8") from None
    content = data.decode(page)
    sample = re.findall(r"\w{0,15}[^\0-\x7f]\w{0,15}", content)[:1]
    return content, f"{file}: not UTF-8, read as {page}; if {''.join(sample)!r} looks wrong, save the file as UTF-8"


def split_rows(content: str, file: str) -> tuple[list[list[str]], str]:
    """The rows and their separator. Lines that hold no data stay as empty rows, so that row numbers are true."""
    content = re.sub(r"(?m)^```\w*", "", content.rstrip("\x1a"))
    if declared := re.match(r'"?sep=(.)"?(?=[\r\n])', content, re.IGNORECASE):
        separator, content = declared[1], content[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _regularity(content[:200_000], candidate))
    rows: list[list[str]] = []
    try:
        # Strict, as a quote that is never closed would swallow the rows below it.
        rows.extend(_reader(re.sub(rf'" +(?={re.escape(separator)}|\r|\n|$)', '"', content), separator, strict=True))
    except csv.Error as error:
        raise InputError(f"{file}, row {len(rows) + 1}: {error}; look for a stray quotation mark") from None
    return rows, separator


def _reader(content: str, separator: str, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(content, newline=""), delimiter=separator, skipinitialspace=True, strict=strict)


def _regularity(content: str, separator: str) -> tuple[int, bool]:
    """How many of the first rows this separator cuts into the same number of cells."""
    try:
        widths = Counter(len(row) for row in itertools.islice(_reader(content, separator), 60) if len(row) > 1)
    except csv.Error:
        return 0, False
    # Commas also come as decimal marks, so another separator that cuts most lines is the true one.
    rows = sum(widths.values()) if separator == "," else 2 * sum(widths.values())
    return rows, separator != ","


def _code_page(data: bytes) -> str | None:
    # Detection is unsure on the few accents of a list of names, so what reads well as Western European is that.
    western = data.decode("cp1252", "replace")
    if set(re.findall(r"[^\0-\x7f]", western.lower())) <= _WESTERN and not re.search(r"[^\0-\x7f\xa0]{4}", western):
        return "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[^,;\t\r\n]+", data[:1_000_000]))
    match = from_bytes(re.sub(rb"(?<= )[-\d.:]+(?: |$)", b"", words), cp_isolation=_CODE_PAGES).best()
    try:
        return match.encoding if match and data.decode(match.encoding) else None
    except UnicodeDecodeError:
        return None
