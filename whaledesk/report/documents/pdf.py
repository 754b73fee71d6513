"""Typesetting a document. Users' text reaches the template as JSON, so it is never read as markup."""

import itertools
import json
import tempfile
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path
from typing import Any

import typst

from whaledesk._errors import WhaledeskError
from whaledesk._resources import resource
from whaledesk._words import listed
from whaledesk.report.documents.document import Document, Figure, printable
from whaledesk.report.documents.letterhead import logo_millimetres

_SAMPLE = b"#set document(date: datetime(year: 2000, month: 1, day: 1))\n#sys.inputs.text"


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
        try:
            return self._typeset(**options)
        except OSError as error:
            raise WhaledeskError(
                f"The PDF cannot be prepared in the temporary folder ({error.strerror}). "
                "Free some space on the system's drive, and try again."
            ) from error

    def _typeset(self, **options: Any) -> Any:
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
    pictures = {f"figure-{n}.pdf": each for n, each in enumerate(draw_charts(document, vector=True))}
    if document.logo:
        pictures["logo.png"] = document.logo
    return Manuscript(json.dumps(_content(document), ensure_ascii=False), pictures)


def draw_charts(document: Document, *, vector: bool) -> list[bytes]:
    """Each chart in order, as a PDF or a PNG."""
    try:
        from whaledesk.figures.export import chart_pdf, chart_png
    except ImportError as error:
        raise WhaledeskError(
            f"The figures cannot be drawn, because Qt did not load ({error}). On Debian or Ubuntu, run: "
            "sudo apt-get install libegl1 libgl1 libglib2.0-0 libfontconfig1 libdbus-1-3 libxkbcommon0"
        ) from error
    figures = [block for block in document.blocks if isinstance(block, Figure)]
    drawn = chart_pdf if vector else chart_png
    return [drawn(chart, figure.width, figure.height) for figure in figures for chart in figure.charts]


def unprintable(document: Document) -> list[str]:
    """A warning if no font has some character, which Typst would otherwise print as a box without a word."""

    def prints(text: str) -> bool:
        # Only under PDF/A is a missing glyph an error.
        options: dict[str, Any] = {"font_paths": _fonts(system=True), "pdf_standards": "a-2b"}
        try:
            typst.compile(_SAMPLE, sys_inputs={"text": text}, **options)
        except typst.TypstError:
            return False
        return True

    content = json.dumps(_content(document), ensure_ascii=False)
    rare = sorted(each for each in set(content) if not _is_bundled(each) and each.isprintable())
    if not rare or prints(" ".join(rare)):
        return []
    missing = listed(f"{each} (U+{ord(each):04X})" for each in rare if not prints(each))
    return [
        f"No font on this computer has {missing}, so the PDF shows a box instead. Install a font for that script, "
        "or save the report for Word."
    ] * bool(missing)


def _content(document: Document) -> Any:
    blocks, numbers = [], itertools.count()
    for block in document.blocks:
        if isinstance(block, Figure):
            panels = [{"file": f"figure-{next(numbers)}.pdf", "title": c.title, "alt": c.caption} for c in block.charts]
            fields: dict[str, Any] = {"caption": block.caption, "panels": panels}
        else:
            fields = asdict(block)
        blocks.append({"kind": type(block).__name__.lower(), **fields})
    head = {name: getattr(document, name) for name in ("title", "subtitle", "footer", "organisation")}
    return _cleaned(head | {"logo": logo_millimetres(document.logo)[0] if document.logo else 0, "blocks": blocks})


def _cleaned(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _cleaned(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_cleaned, value))
    return printable(value) if isinstance(value, str) else value


def _is_bundled(character: str) -> bool:
    return character < "\u0180" or character in "φτχγΔ−–—…‘’“”₁₂"


@cache
def _fonts(*, system: bool) -> typst.Fonts:
    return typst.Fonts(include_system_fonts=system, font_paths=[str(resource("fonts"))])
