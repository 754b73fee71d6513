"""A document as an editable Word file, with real headings, lists, captions and tables."""

import io
from collections import Counter
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from whaledesk._tables import Table
from whaledesk.report.documents.document import (
    Answer,
    Block,
    Bullets,
    Chapter,
    Document,
    Figure,
    Heading,
    Notice,
    PageBreak,
    Paragraph,
    printable,
)
from whaledesk.report.documents.letterhead import logo_millimetres

_WIDTH = 170  # mm
_INK, _SEA, _GREY, _HAIRLINE = "1C2833", "0B5C8A", "5B6875", "D5DBE1"
_TONES = {
    "sound": ("00785A", "EDF6F3"),
    "caution": ("A86400", "F9F4ED"),
    "insufficient": ("B3400B", "FAF2EE"),
    "simulated": ("6B4C9A", "F5F2F8"),
}
# Size, colour, bold, and the space before and after.
_STYLES = {
    "Normal": (10.5, _INK, False, 0, 6),
    "Title": (24, _SEA, True, 0, 0),
    "Subtitle": (11.5, _GREY, False, 0, 10),
    "Heading 1": (14.5, _SEA, True, 14, 5),
    "Caption": (9, _GREY, False, 6, 6),
    "Footer": (8, _GREY, False, 0, 0),
    "List Bullet": (10.5, _INK, False, 0, 4),
    "Table Text": (9, _INK, False, 2, 2),
}


def write_word(document: Document, pictures: Sequence[bytes]) -> bytes:
    """`pictures` are PNGs of the document's charts, in order."""
    writer, content = _Writer(document, pictures), io.BytesIO()
    for block in document.blocks:
        writer.add(block)
    writer.file.save(content)
    return content.getvalue()


class _Writer:
    def __init__(self, document: Document, pictures: Sequence[bytes]) -> None:
        self.file: Any = docx.Document()
        self._pictures, self._numbers, self._new_page = iter(pictures), Counter[str](), False
        self._set_up(document)
        if document.organisation or document.logo:
            name, logo = self._grid(1, [_WIDTH - 55, 55]).rows[0].cells
            _run(name.paragraphs[0], document.organisation).bold = True
            logo.paragraphs[0].alignment = WD_ALIGN_PARAGRAPH.RIGHT
            if document.logo:
                _picture(logo.paragraphs[0], document.logo, logo_millimetres(document.logo)[0], "Logo")
        self._paragraph(document.title, "Title")
        self._paragraph(document.subtitle, "Subtitle")

    def add(self, block: Block) -> None:
        match block:
            case Chapter(title, subtitle):
                self._new_page = True
                self._paragraph(title, "Title")
                self._paragraph(subtitle, "Subtitle")
            case PageBreak():
                self._new_page = True
            case Heading(text):
                self._paragraph(text, "Heading 1")
            case Paragraph(text, lead):
                paragraph = self._paragraph("")
                _run(paragraph, lead and f"{lead} ").bold = True
                _run(paragraph, text)
            case Bullets(items):
                for item in items:
                    self._paragraph(item, "List Bullet")
            case Answer(headline, text):
                self._box(headline, [text], _INK, "EAF3F9").font.size = Pt(20)
            case Notice(tone, title, items):
                self._box(title, items, *_TONES[tone])
            case Figure():
                self._figure(block)
            case Table():
                self._table(block)

    def _set_up(self, document: Document) -> None:
        file, section = self.file, self.file.sections[0]
        section.page_width, section.page_height = Mm(210), Mm(297)
        section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = Mm(20)
        about = file.core_properties
        about.title, about.author = printable(document.title), printable(document.organisation)
        about.comments = about.last_modified_by = ""
        about.created = about.modified = datetime.now(UTC)
        file.styles.add_style("Table Text", 1).base_style = file.styles["Normal"]
        for name, (size, colour, bold, before, after) in _STYLES.items():
            style = file.styles[name]
            # The stock template's theme fonts, letter spacing and rules would override these.
            for stock in style.element.xpath("w:rPr | w:pPr/w:pBdr | w:pPr/w:contextualSpacing | w:pPr/w:tabs"):
                stock.getparent().remove(stock)
            style.font.name, style.font.size, style.font.bold = "Calibri", Pt(size), bold
            style.font.color.rgb = RGBColor.from_string(colour)
            style.element.rPr.append(_element("lang", val="en-GB"))
            look = style.paragraph_format
            look.space_before, look.space_after, look.line_spacing = Pt(before), Pt(after), 1.05
        footer = section.footer.paragraphs[0]
        footer.paragraph_format.tab_stops.add_tab_stop(Mm(_WIDTH), WD_TAB_ALIGNMENT.RIGHT)
        _run(footer, document.footer)
        footer.add_run("\tPage ")
        _field(footer, "PAGE", "1")

    def _paragraph(self, text: str, style: str = "Normal") -> Any:
        paragraph = self.file.add_paragraph(printable(text), style)
        if self._new_page:
            paragraph.paragraph_format.page_break_before, self._new_page = True, False
        return paragraph

    def _grid(self, rows: int, widths: Sequence[float]) -> Any:
        table = self.file.add_table(rows, len(widths))
        table.autofit = False
        for column, width in zip(table.columns, widths, strict=True):
            column.width = Mm(width)
        for row in table.rows:
            row._tr.get_or_add_trPr().append(_element("cantSplit"))
            for cell, width in zip(row.cells, widths, strict=True):
                cell.width = Mm(width)
        return table

    def _gap(self) -> None:
        """Word joins two tables that touch."""
        look = self._paragraph("").paragraph_format
        look.line_spacing, look.space_after = Pt(8), Pt(0)

    def _box(self, title: str, items: Sequence[str], colour: str, fill: str) -> Any:
        cell = self._grid(1, [_WIDTH]).cell(0, 0)
        cell._tc.get_or_add_tcPr().append(_element("shd", val="clear", color="auto", fill=fill))
        cell.paragraphs[0].paragraph_format.space_before = Pt(6)
        heading = _run(cell.paragraphs[0], title)
        heading.bold, heading.font.color.rgb = True, RGBColor.from_string(colour)
        for item in items:
            cell.add_paragraph(printable(item), "List Bullet" if len(items) > 1 else "Normal")
        self._gap()
        return heading

    def _figure(self, block: Figure) -> None:
        if len(block.charts) == 1:
            places = [self._paragraph("")]
        else:
            grid = self._grid((len(block.charts) + 1) // 2, [_WIDTH / 2] * 2)
            places = [cell.paragraphs[0] for row in grid.rows for cell in row.cells]
        for paragraph, chart in zip(places, block.charts, strict=False):
            paragraph.paragraph_format.keep_with_next = True
            if len(places) > 1:
                _run(paragraph, chart.title).bold = True
                paragraph.add_run().add_break()
            _picture(paragraph, next(self._pictures), _WIDTH if len(places) == 1 else _WIDTH / 2 - 5, chart.caption)
        self._caption("Figure", block.caption)

    def _table(self, block: Table) -> None:
        self._caption("Table", block.caption).paragraph_format.keep_with_next = True
        lines = [block.header, *block.rows]
        lengths = [min(max(map(len, column)), 45) + 3 for column in zip(*lines, strict=True)]
        table, style = (
            self._grid(len(lines), [_WIDTH * n / sum(lengths) for n in lengths]),
            self.file.styles["Table Text"],
        )
        for n, (row, cells) in enumerate(zip(table.rows, lines, strict=True)):
            if n == 0:
                row._tr.get_or_add_trPr().append(_element("tblHeader"))
            for cell, text, side in zip(row.cells, cells, block.align, strict=True):
                rule = _element("tcBorders")
                rule.append(_element("bottom", val="single", sz="4", color=_HAIRLINE if n else _SEA))
                cell._tc.get_or_add_tcPr().append(rule)
                paragraph = cell.paragraphs[0]
                paragraph._p.style = style.style_id  # by name, each cell would search all the styles
                paragraph.alignment = WD_ALIGN_PARAGRAPH.LEFT if side == "l" else WD_ALIGN_PARAGRAPH.RIGHT
                paragraph.paragraph_format.keep_with_next = n < len(lines) - 1 < 25
                _run(paragraph, text).bold = n == 0
        self._gap()

    def _caption(self, kind: str, text: str) -> Any:
        self._numbers[kind] += 1
        paragraph = self._paragraph(f"{kind} ", "Caption")
        _field(paragraph, f"SEQ {kind} \\* ARABIC", str(self._numbers[kind]))
        _run(paragraph, f". {text}")
        return paragraph


def _run(paragraph: Any, text: str) -> Any:
    return paragraph.add_run(printable(text))


def _field(paragraph: Any, instruction: str, shown: str) -> None:
    """A number that Word keeps up to date."""
    field = _element("fldSimple", instr=instruction)
    field.append(paragraph.add_run(shown)._r)
    paragraph._p.append(field)


def _picture(paragraph: Any, png: bytes, width: float, description: str) -> None:
    shape = paragraph.add_run().add_picture(io.BytesIO(png), width=Mm(width))
    shape._inline.docPr.set("descr", printable(description))


def _element(name: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{name}", {qn(f"w:{key}"): value for key, value in attributes.items()})
