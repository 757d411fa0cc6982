"""An address as plain words: no case, no accents, and Latin letters for every alphabet."""

import functools
import re
import unicodedata
from enum import IntEnum
from typing import NamedTuple

from anyascii import anyascii


class Gap(IntEnum):
    """What stands before a word."""

    NONE = 0  # as in 12a
    DASH = 1
    SLASH = 2
    SPACE = 3
    COMMA = 4  # or anything else that ends a part of the address


class Word(NamedTuple):
    """A run of letters or of digits. `ordinal` is true for the 5 of 5th."""

    text: str
    gap: Gap
    ordinal: bool = False


# Chinese and Japanese have no spaces, and their sounds are too few to tell names apart: each sign is a word.
_SIGNS = "\u3005\u3040-\u30ff\u3400-\u9fff"
_FOREIGN = re.compile(f"[^\x00-\x7f{_SIGNS}]+")
_ORDINAL_ENDING = r"(?:st|nd|rd|th|er|re|ere|eme|ieme|ro|do|to|-?(?:y|ya|aya|iy|yy|oy|go))"
_WORD = re.compile(rf"([^a-z\d{_SIGNS}]*)(?:(\d+)({_ORDINAL_ENDING}(?![a-z]))?|([a-z]+|[{_SIGNS}]))")
_BEFORE_FOLDING = [
    (re.compile(r"(?<=\d)\.?[ºª°]"), "th "),
    (re.compile(r"(?i)\bn\.? ?[º°]"), "no "),
    (re.compile("½"), " 1/2"),
    (re.compile("[\u2018\u2019\u00b4`]"), "'"),
]
_AFTER_FOLDING = [
    (re.compile(r"\b(d|l|dell|all)'"), r"\1e "),
    (re.compile(r"\b(b|pr)-(r|k?t)\b"), r"\1\2"),
    (re.compile(r"\bc/o\b"), "careof"),
    (re.compile(r"\bs/n\b|['\"]"), ""),
    (re.compile(r"(?<=\d)(?:丁目|番地?|号|號|の(?=\d)|ー)"), "-"),
]
_KANJI_DIGITS = "一二三四五六七八九"
_KANJI_BLOCK = re.compile(f"([{_KANJI_DIGITS}]?十)?([{_KANJI_DIGITS}])?(?=丁目)")
_ORDINAL_WORDS = "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth"
_ORDINALS = {word: str(number) for number, word in enumerate(_ORDINAL_WORDS.split(), start=1)}
_SPELT_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa"})
# Joining "Schloss" to "strasse" gives three letters in a row, of which people write two or three.
_TRIPLE = re.compile("sss+")


def words_in(text: str) -> list[Word]:
    found: list[Word] = []
    for between, digits, ending, letters in _WORD.findall(_folded(text)):
        gap = _gap(between) if found else Gap.COMMA
        if letters in _ORDINALS:
            found.append(Word(_ORDINALS[letters], gap, ordinal=True))
        else:
            found.append(Word(letters or digits, gap, bool(ending)))
    return found


def texts_in(text: str) -> tuple[str, ...]:
    return tuple(word.text for word in words_in(text))


def spellings(name: str) -> set[tuple[str, ...]]:
    """The name's words, and the same with ä as ae, the way it is typed on a keyboard that lacks it."""
    spelt_out = unicodedata.normalize("NFC", name).lower().translate(_SPELT_OUT)
    return {texts_in(spelling) for spelling in {name.lower(), spelt_out}} - {()}


def joined(texts: tuple[str, ...] | list[str]) -> str:
    """One key, whichever way the words were divided. Numbers stay apart."""
    return _TRIPLE.sub("ss", "".join(f"{text.lstrip('0')}." if text.isdigit() else text for text in texts))


def _folded(text: str) -> str:
    for pattern, replacement in () if text.isascii() and "`" not in text else _BEFORE_FOLDING:
        text = pattern.sub(replacement, text)
    text = unicodedata.normalize("NFKC", text).casefold()
    if "丁目" in text:
        text = _KANJI_BLOCK.sub(_as_digits, text)
    text = _FOREIGN.sub(lambda foreign: anyascii(foreign[0]).lower(), text)
    for pattern, replacement in _AFTER_FOLDING:
        text = pattern.sub(replacement, text)
    return text


def _as_digits(numeral: re.Match[str]) -> str:
    tens = max(1, _KANJI_DIGITS.find(numeral[1][0]) + 1) if numeral[1] else 0
    units = _KANJI_DIGITS.find(numeral[2]) + 1 if numeral[2] else 0
    return str(10 * tens + units) if numeral[0] else ""


@functools.lru_cache(maxsize=256)
def _gap(between: str) -> Gap:
    if not between:
        return Gap.NONE
    if any(mark in between for mark in ",;#()|\n\t"):
        return Gap.COMMA
    if "-" in between:
        return Gap.DASH
    return Gap.SLASH if "/" in between else Gap.SPACE
