"""XML files as text that is safe to parse."""

import re
from pathlib import Path

from whaledesk._errors import WhaledeskError
from whaledesk.exchange.text import decode, read_bytes


def xml_text(path: Path, data: bytes | None = None) -> str:
    """Decoded as the file declares, and without the declaration, which would no longer be true."""
    data = read_bytes(path) if data is None else data
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)", data)
    encoding = declared[1].decode() if declared and not declared[1].upper().startswith(b"UTF") else None
    text = re.sub(r"^\s*<\?xml[^>]*\?>", "", decode(path.name, data, encoding).content).strip()
    if "<!ENTITY" in text:
        raise WhaledeskError(
            f"{path.name} defines XML entities, which can expand without limit. Export it again without them."
        )
    return text
