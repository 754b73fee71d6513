"""The one place where a user's file becomes text."""

import codecs
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from whaledesk._errors import WhaledeskError
from whaledesk._words import listed, quoted
from whaledesk.exchange.sheets.text.code_pages import WESTERN, accented_words, garbled_word, readings

LARGEST_FILE = 500_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class Text:
    content: str
    encoding: str
    warnings: tuple[str, ...] = ()  # where nothing in the file proved the encoding


class UnknownEncoding(WhaledeskError):
    """Legacy text that is not Western. `readings` shows one of its words in each likely code page."""

    def __init__(self, name: str, line: int, word: bytes) -> None:
        self.readings = readings(word)
        self.cause = f"{name}, line {line}: the text is not UTF-8, and the file does not say its code page."
        options = "".join(f"\n  --encoding {codec:<10} {reading}" for codec, reading in self.readings.items())
        cure = "the encoding that spells this word rightly:" if options else "--encoding NAME."
        super().__init__(f"{self.cause} Save the file as UTF-8, or import it with {cure}{options}")


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise WhaledeskError(f"{path} is a folder. Choose a file in it.")
        if path.stat().st_size > LARGEST_FILE:
            raise WhaledeskError(f"{path.name} is over {LARGEST_FILE // 10**6} MB. Split it into smaller files.")
        return path.read_bytes()
    except FileNotFoundError:
        raise WhaledeskError(f"There is no file {path}. Check its name and folder.") from None
    except OSError as error:
        raise WhaledeskError(
            f"{path} cannot be read ({error.strerror}). Close it in other programs and check its permissions."
        ) from None


def decode(name: str, data: bytes, encoding: str | None = None) -> Text:
    """Trust a byte-order mark, then UTF-8, then Western Windows text if that is how it reads."""
    chosen = encoding or next((codec for mark, codec in _MARKS if data.startswith(mark)), None) or _bare_utf16(data)
    codec, warnings = chosen or "utf-8", []
    try:
        content = data.decode(codec)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if chosen:
            raise WhaledeskError(
                f"{name}, line {line}: this is not {chosen} text. Save the file as UTF-8, or name its encoding."
            ) from None
        codec, content = WESTERN, _western(name, data, line)
        words = listed(map(quoted, accented_words(data)[:6]), joiner="or")
        warnings.append(
            f"{name} is not UTF-8, and was read as Western Windows text. If {words} is "
            "misspelt, save the file as UTF-8 or choose its encoding."
        )
    except LookupError:
        raise WhaledeskError(f"{codec!r} is not a text encoding. Try utf-8, cp1252 or cp1251.") from None
    # Old programs end a file with Ctrl-Z, and joined files can carry a mark in the middle.
    content = content.replace("\ufeff", "").rstrip("\x1a\x00")
    if twice := re.search("Ã[\x80-\xbf]", content):
        word = re.findall(r"\w*Ã.\w*", content[max(twice.start() - 12, 0) : twice.end() + 12])[0]
        warnings.append(
            f"{name} has accents that an earlier program garbled, as in {quoted(word)}. Retype them, or one name "
            "may count as two."
        )
    if "\x00" in content:
        raise _not_text(name, content.count("\n", 0, content.index("\x00")) + 1)
    return Text(content, codec, tuple(warnings))


def read_json_text(path: Path) -> str:
    """JSON is Unicode by its standard, so no code page is assumed."""
    with suppress(UnknownEncoding):
        if (text := decode(path.name, read_bytes(path))).encoding != WESTERN:
            return text.content
    raise WhaledeskError(f"{path.name} is not UTF-8, as JSON must be. Open it in a text editor and save it as UTF-8.")


def figures_only(name: str, data: bytes) -> str:
    """For a file whose words are only comments, so that its code page does not matter."""
    try:
        return decode(name, data).content
    except UnknownEncoding:
        return decode(name, data, "latin-1").content


def _western(name: str, data: bytes, line: int) -> str:
    """`line` is the first that is not UTF-8."""
    if (zero := data.rstrip(b"\x1a\x00").find(0)) >= 0:
        raise _not_text(name, data.count(b"\n", 0, zero) + 1)
    if _is_mostly_utf8(data):
        # Read either way, one spelling of an accented ID or region would become two.
        raise WhaledeskError(
            f"{name}, line {line}: this line is not UTF-8, though the rest of the file is. Retype its accents."
        )
    if garbled := garbled_word(data):
        raise UnknownEncoding(name, *garbled)
    try:
        return data.decode(WESTERN)
    except UnicodeDecodeError as error:
        raise UnknownEncoding(name, data.count(b"\n", 0, error.start) + 1, data[error.start : error.end]) from None


def _not_text(name: str, line: int) -> WhaledeskError:
    return WhaledeskError(
        f"{name} is not a text file: line {line} has a zero byte. Save it as CSV or as an Excel workbook."
    )


def _is_mostly_utf8(data: bytes) -> bool:
    """Accented letters of a legacy code page almost never pair up into valid UTF-8."""
    text = data.decode("utf-8", "replace")
    damaged = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - damaged >= damaged


def _bare_utf16(data: bytes) -> str | None:
    """Mostly-Latin UTF-16 without a mark has a zero in every other byte."""
    even, odd = data[0:2000:2], data[1:2000:2]
    if len(odd) > 1 and odd.count(0) > 0.7 * len(odd) and even.count(0) < 0.05 * len(even):
        return "utf-16-le"
    if len(odd) > 1 and even.count(0) > 0.7 * len(even) and odd.count(0) < 0.05 * len(odd):
        return "utf-16-be"
    return None
