"""XML files as text that is safe to parse."""

import re
from dataclasses import replace
from pathlib import Path

from whaledesk._errors import WhaledeskError
from whaledesk.exchange.sheets.text.decoding import Text, decode, read_bytes


def xml_text(path: Path, data: bytes | None = None, encoding: str | None = None) -> Text:
    """Decoded as the file declares, and without the declaration, which would no longer be true."""
    data = read_bytes(path) if data is None else data
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)", data)
    if encoding is None and declared and not declared[1].upper().startswith(b"UTF"):
        encoding = declared[1].decode()
    text = decode(path.name, data, encoding)
    if "<!ENTITY" in text.content:
        raise WhaledeskError(
            f"{path.name} defines XML entities, which can expand without limit. Export it again without them."
        )
    return replace(text, content=re.sub(r"^\s*<\?xml[^>]*\?>", "", text.content).strip())
