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
            "[‚„†‡ˆ‰‹˜›][^ -~]|[^ -~][‚†‡ˆ‰‹˜›]",  # the pairs of bytes of Japanese
            r"^[À-ÖØ-Þ]{1,2}[-_]?\d",  # an ID that starts with a letter of another script
            rf"(?<![A-Za-zÀ-ÿ])[¡-ÿ]{{3}}(?![{_LETTER}])",  # a word with no plain letter
            "[a-z][À-ÖØ-ÞŠŒŽŸ](?![A-Z0-9])",  # a capital inside a word
            f"[{_LETTER}][‚„†‡ˆ‰‹˜™›¡¢£¥§©±²³¶¹¼½¾¿×÷][{_LETTER}]",  # a sign inside a word
            "[a-z]{2}[‚„†‡ˆ‰˜¡¢¥³¹¿]|[£¥¹³][a-zà-ÿ]{2}",  # or at its end or start
        )
    )
)
_WORD = re.compile(rb"[^\x00-\x22,;:<>]{0,15}[\x80-\xff][^\x00-\x22,;:<>]{0,24}")
_ACCENT = re.compile(rb"[\x80-\xff]")
_SAMPLE = 20_000


def accented_words(data: bytes) -> list[str]:
    """For the user to check: words as they were read, each with an accent that those before it lack."""
    found, shown = [], set(range(0x80))
    for _, word in _words(data):
        if not shown.issuperset(word):
            found.append(word.decode(WESTERN, "replace"))
            shown.update(word)
    return found


def garbled_word(data: bytes) -> tuple[int, bytes] | None:
    """The line and the bytes of a word that is not Western text: of the first few, the most telling."""
    garbled = [each for each in _words(data) if _GARBLED.search(each[1].decode(WESTERN, "replace"))]
    if not garbled:
        return None
    start, word = max(garbled[:20], key=lambda each: min(sum(byte > 127 for byte in each[1]), 6))
    return data.count(b"\n", 0, start) + 1, word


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
    # Half-width kana, or one sign of an Eastern script among Latin letters, come of a wrong code page.
    if re.search("[\uff61-\uff9f]|[a-z]{2}[\u0370-\uffff]|[\u0370-\u1fff\u2e80-\uffff][a-z]{2}", text):
        return False
    signs = any(not each.isascii() and not each.isalpha() and each != "°" for each in text)
    return not signs and not _GARBLED.search(text) and letters[1:] in (letters[1:].lower(), letters[1:].upper())


def _words(data: bytes) -> list[tuple[int, bytes]]:
    found, end = list[tuple[int, bytes]](), 0
    while len(found) < _SAMPLE and (accent := _ACCENT.search(data, end)):
        word = _WORD.search(data, max(accent.start() - 15, end))
        assert word is not None
        found.append((word.start(), word[0]))
        end = word.end()
    return found
