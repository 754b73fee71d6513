"""Typesetting a document. Users' text reaches the template as JSON, so it is never read as markup."""

import json
import tempfile
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path
from typing import Any

import typst

from whaledesk._errors import WhaledeskError
from whaledesk._resources import resource
from whaledesk.report.document import Document, Figure


@dataclass(frozen=True)
class Manuscript:
    """A document with its figures drawn. Unlike drawing, typesetting it is safe on any thread."""

    content: str
    pictures: dict[str, bytes]
    template: str = "report.typ"

    def pdf(self) -> bytes:
        return self._compile(format="pdf")

    def pages(self, ppi: float) -> list[bytes]:
        """Each page as a PNG."""
        pages = self._compile(format="png", ppi=ppi)
        return pages if isinstance(pages, list) else [pages]

    def _compile(self, **options: Any) -> Any:
        with tempfile.TemporaryDirectory(prefix="whaledesk-") as folder:
            main = Path(folder, "report.typ")
            main.write_bytes(resource("report", self.template).read_bytes())
            for name, picture in self.pictures.items():
                Path(folder, name).write_bytes(picture)
            # Searching the system's fonts is slow, and only other scripts than ours need them.
            fonts = _fonts(system=not all(map(_is_bundled, set(self.content))))
            return typst.compile(str(main), font_paths=fonts, sys_inputs={"document": self.content}, **options)


def draw(document: Document) -> Manuscript:
    """Draw the figures. In the window this must run on the main thread."""
    try:
        from whaledesk.figures.export import chart_pdf
    except ImportError as error:
        raise WhaledeskError(
            f"The figures cannot be drawn, because Qt did not load ({error}). On Debian or Ubuntu, run: "
            "sudo apt-get install libegl1 libgl1 libglib2.0-0 libfontconfig1 libdbus-1-3 libxkbcommon0"
        ) from error
    pictures: dict[str, bytes] = {}
    blocks = []
    for block in document.blocks:
        if isinstance(block, Figure):
            panels = []
            for chart in block.charts:
                name = f"figure-{len(pictures)}.pdf"
                pictures[name] = chart_pdf(chart, block.width, block.height)
                panels.append({"file": name, "title": chart.title, "alt": chart.caption})
            fields: dict[str, Any] = {"caption": block.caption, "panels": panels}
        else:
            fields = asdict(block)
        blocks.append({"kind": type(block).__name__.lower(), **fields})
    content = {"title": document.title, "subtitle": document.subtitle, "footer": document.footer, "blocks": blocks}
    text = json.dumps(content, ensure_ascii=False).replace(" %", "\u00a0%")
    # A file name that is not valid Unicode must not stop the report.
    return Manuscript(text.encode("utf-8", "replace").decode(), pictures)


def _is_bundled(character: str) -> bool:
    return character < "\u0180" or character in "φτχγΔ−–—…‘’“”"


@cache
def _fonts(*, system: bool) -> typst.Fonts:
    return typst.Fonts(include_system_fonts=system, font_paths=[str(resource("fonts"))])
