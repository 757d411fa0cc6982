"""Rows of a text file, whatever its encoding and separator."""

import codecs
import contextlib
import csv
import io
import itertools
import re
from collections.abc import Callable, Iterator

from routebound.core.errors import InputError
from routebound.instances.sheets.columns.headers import known_headers

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1258), 850, 874, 932, 949, 950)] + ["gb18030", "mac_roman"]
_WESTERN = set("áàâãäåæçéèêëíìîïñóòôõöøœúùûüßºª°²³€£«»·\xa0\u2013\u2014\u2018\u2019\u201c\u201d\u2026\xb4¿¡®")
_UNLIKE_A_WORD = re.compile(r"[^\0-\x7f\xa0]{4}|[a-z][³£¿][a-z]")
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


def decoded(data: bytes, file: str, note: Callable[[str], None]) -> str:
    """The text, with a note if its code page had to be inferred."""
    encoding = marked_encoding(data)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        lenient = data.decode(encoding, "replace")
        broken = lenient.count("\ufffd")
        # Text in a code page hardly ever holds valid UTF-8 for Latin letters, so this file mixes the two.
        mixed = len(re.findall("[\xc0-\xff]", lenient)) >= broken
        page = None if mixed or encoding != "utf-8-sig" else _code_page(data)
        if page is None:
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(f"{file}, line {line}: the text encoding is unclear; save the file as UTF-8") from None
    content = data.decode(page)
    sample = re.findall(r"\w{0,15}[^\0-\x7f]\w{0,15}", content)[:1]
    note(f"{file}: not UTF-8, read as {page}; if {''.join(sample)!r} looks wrong, save the file as UTF-8")
    return content


def split_rows(content: str, file: str) -> tuple[list[list[str]], str]:
    """The rows and their separator. Lines that hold no data stay as empty rows, so that row numbers are true."""
    content = re.sub(r"(?m)^```\w*", "", content.rstrip("\x1a"))
    if declared := re.match(r'"?sep=(.)"?(?=[\r\n])', content, re.IGNORECASE):
        separator, content = declared[1], content[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _fit(content[:200_000], candidate))
    rows: list[list[str]] = []
    try:
        rows.extend(_reader(content, separator, strict=True))
    except csv.Error as error:
        # A stray quote does no harm within its line, but one that is never closed swallows the rows below it.
        with contextlib.suppress(csv.Error):
            lenient = list(_reader(content, separator))
            if not any("\n" in cell or "\r" in cell for row in lenient[len(rows) :] for cell in row):
                return lenient, separator
        raise InputError(f"{file}, row {len(rows) + 1}: {error}; look for a stray quotation mark") from None
    return rows, separator


def _reader(content: str, separator: str, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(content, newline=""), delimiter=separator, skipinitialspace=True, strict=strict)


def _fit(content: str, separator: str) -> tuple[int, int]:
    """The most known headers that this separator cuts from one of the first lines, and how many lines it cuts."""
    try:
        rows = [row for row in itertools.islice(_reader(content, separator), 60) if len(row) > 1]
    except csv.Error:
        return 0, 0
    known = max(map(known_headers, rows), default=0)
    # Commas also come as decimal marks, so another separator that cuts most lines is the true one.
    return known if known > 1 else 0, len(rows) if separator == "," else 2 * len(rows)


def _code_page(data: bytes) -> str | None:
    # Detection is unsure on the few accents of a list of names, so what reads well as Western European is that.
    western = data.decode("cp1252", "replace")
    if set(re.findall(r"[^\0-\x7f]", western.lower())) <= _WESTERN and not _UNLIKE_A_WORD.search(western):
        return "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[^,;\t\r\n]+", data[:1_000_000]))
    match = from_bytes(re.sub(rb"(?<= )[-\d.:]+(?: |$)", b"", words), cp_isolation=_CODE_PAGES).best()
    if match is None or not _decodes(data, match.encoding):
        return None
    # A few Chinese names are also valid Korean, and the other way round.
    either = match.encoding in ("cp949", "gb18030") and _decodes(data, "euc_kr") and _decodes(data, "gb2312")
    return None if either and not match.coherence else match.encoding


def _decodes(data: bytes, encoding: str) -> bool:
    return "\ufffd" not in data.decode(encoding, "replace")
