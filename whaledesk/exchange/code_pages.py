"""Telling whether legacy text reads as Western, and showing how else it could be read."""

import re
from contextlib import suppress

from whaledesk._words import quoted

WESTERN = "cp1252"
CODE_PAGES = {
    "Western Windows": WESTERN,
    "Western Mac": "mac_roman",
    "Western DOS": "cp850",
    "Central European": "cp1250",
    "Cyrillic": "cp1251",
    "Greek": "cp1253",
    "Turkish": "cp1254",
    "Baltic": "cp1257",
    "Arabic": "cp1256",
    "Hebrew": "cp1255",
    "Thai": "cp874",
    "Japanese": "cp932",
    "Korean": "cp949",
    "Chinese, simplified": "gb18030",
    "Chinese, traditional": "cp950",
}

_LETTER = "A-Za-zÀ-ÖØ-öø-ÿ"
# What other scripts and code pages turn into when they are read as Western Windows text.
_GARBLED = re.compile(
    "|".join(
        (
            "[\ufffdƒ¤¦¨¬¯¸]",  # signs that nobody types
            "[À-ÿ]{4}",
            rf"(?<![A-Za-zÀ-ÿ])[¡-ÿ]{{3}}(?![{_LETTER}])",  # a word with no plain letter
            "[a-z][À-ÖØ-ÞŠŒŽŸ](?![A-Z0-9])",  # a capital inside a word
            f"[{_LETTER}][‚„†‡ˆ‰‹˜™›¡¢£¥§©±²³¶¹¼½¾¿×÷][{_LETTER}]",  # a sign inside a word
            "[a-z]{2}[‚„†‡ˆ‰˜¡¢¥³¹¿]|[£¥¹³][a-zà-ÿ]{2}",  # or at its end or start
        )
    )
)
_WORD = re.compile(rb"[^\x00-\x22,;:<>]{0,15}[\x80-\xff][^\x00-\x22,;:<>]{0,24}")
_SAMPLE = 2_000_000


def first_word(data: bytes) -> str:
    """A word with an accent, as it was read, for the user to check."""
    found = _words(data)
    return found[0][1].decode(WESTERN, "replace") if found else ""


def garbled_word(data: bytes) -> tuple[int, bytes] | None:
    """The line and the bytes of a word that is not Western text."""
    for start, word in _words(data):
        if _GARBLED.search(word.decode(WESTERN, "replace")):
            return data.count(b"\n", 0, start) + 1, word
    return None


def readings(word: bytes) -> dict[str, str]:
    """By code page, how the word reads, where that is not plainly wrong."""
    found: dict[str, str] = {}
    for title, codec in CODE_PAGES.items():
        with suppress(UnicodeDecodeError):
            text = word.decode(codec)
            if codec == WESTERN or _is_a_word(text):
                found[codec] = f"{quoted(text, 24)} ({title})"
    return found


def _is_a_word(text: str) -> bool:
    letters = "".join(filter(str.isalpha, text))
    signs = any(not each.isascii() and not each.isalpha() and each != "°" for each in text)
    return not signs and not _GARBLED.search(text) and letters[1:] in (letters[1:].lower(), letters[1:].upper())


def _words(data: bytes) -> list[tuple[int, bytes]]:
    first = re.search(rb"[\x80-\xff]", data)
    start = max(first.start() - 15, 0) if first else len(data)
    return [(word.start(), word[0]) for word in _WORD.finditer(data, start, start + _SAMPLE)]
