"""The one place where a user's file becomes text."""

import codecs
from dataclasses import dataclass
from pathlib import Path

from whaledesk._errors import WhaledeskError

LARGEST_FILE = 500_000_000
FALLBACK_ENCODING = "cp1252"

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
    assumed: bool  # nothing in the file proved the encoding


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
    """Trust a byte-order mark, then UTF-8, then fall back on Western Windows text."""
    chosen = encoding or next((codec for mark, codec in _MARKS if data.startswith(mark)), None) or _bare_utf16(data)
    for codec in [chosen] if chosen else ["utf-8", FALLBACK_ENCODING]:
        try:
            content = data.decode(codec)
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
            if not chosen and codec == "utf-8" and _is_mostly_utf8(data):
                # Read either way, one spelling of an accented ID or region would become two.
                raise WhaledeskError(
                    f"{name}, line {line}: this line is not UTF-8, though the rest of the file is. Retype its accents."
                ) from None
            continue
        except LookupError:
            raise WhaledeskError(f"{codec!r} is not a text encoding. Try utf-8, cp1252 or cp1251.") from None
        # Old programs end a file with Ctrl-Z, and joined files can carry a mark in the middle.
        content = content.replace("\ufeff", "").rstrip("\x1a\x00")
        if "\x00" in content:
            line = content.count("\n", 0, content.index("\x00")) + 1
            raise WhaledeskError(
                f"{name} is not a text file: line {line} has a zero byte. Save it as CSV or as an Excel workbook."
            )
        return Text(content, codec, assumed=not chosen and codec == FALLBACK_ENCODING)
    raise WhaledeskError(
        f"{name}, line {line}: this is not {chosen or 'UTF-8 or Western Windows'} text. "
        'Save the file as "CSV UTF-8", or name its encoding.'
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
