"""A document as one self-contained web page. It is built as a tree, so users' text is never read as markup."""

import base64
from collections import Counter
from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, tostring

from whaledesk._resources import resource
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


def write_html(document: Document, pictures: Sequence[bytes]) -> bytes:
    """`pictures` are PNGs of the document's charts, in order."""
    page = Element("html", lang="en-GB")
    head, body = SubElement(page, "head"), SubElement(page, "body")
    SubElement(head, "meta", charset="utf-8")
    SubElement(head, "meta", name="viewport", content="width=device-width, initial-scale=1")
    _add(head, "title", f"{document.title}: {document.subtitle}")
    SubElement(head, "style").text = resource("report", "report.css").read_text(encoding="utf-8")
    if document.organisation or document.logo:
        top = SubElement(body, "header")
        _add(top, "p", document.organisation)
        if document.logo:
            _image(top, document.logo, "Logo")
    writer = _Writer(SubElement(body, "main"), pictures)
    for block in (Chapter(document.title, document.subtitle), *document.blocks):
        writer.add(block)
    _add(body, "footer", document.footer)
    return b"<!DOCTYPE html>\n" + tostring(page, "unicode", method="html").encode()


class _Writer:
    def __init__(self, main: Element, pictures: Sequence[bytes]) -> None:
        self._main, self._pictures, self._numbers = main, iter(pictures), Counter[str]()

    def add(self, block: Block) -> None:
        main = self._main
        match block:
            case Chapter(title, subtitle):
                _add(main, "h1", title)
                _add(main, "p", subtitle, "subtitle")
            case PageBreak():
                _add(main, "div", "", "break")
            case Heading(text):
                _add(main, "h2", text)
            case Paragraph(text, lead):
                _led(SubElement(main, "p"), lead, text)
            case Bullets(items):
                _list(main, items)
            case Answer(headline, text):
                box = _add(main, "section", "", "answer")
                _add(box, "p", headline, "headline")
                _add(box, "p", text)
            case Notice(tone, title, items):
                box = _add(main, "aside", "", tone)
                _add(box, "strong", title)
                _add(box, "p", items[0]) if len(items) == 1 else _list(box, items)
            case Figure():
                self._figure(block)
            case Table():
                self._table(block)

    def _figure(self, block: Figure) -> None:
        figure = SubElement(self._main, "figure")
        panels = _add(figure, "div", "", "panels" if len(block.charts) > 1 else "")
        for chart in block.charts:
            panel = SubElement(panels, "div")
            if len(block.charts) > 1:
                _add(panel, "strong", chart.title)
            _image(panel, next(self._pictures), chart.caption)
        _led(SubElement(figure, "figcaption"), self._number("Figure"), block.caption)

    def _table(self, block: Table) -> None:
        table = SubElement(_add(self._main, "div", "", "table"), "table")
        _led(SubElement(table, "caption"), self._number("Table"), block.caption)
        for part, tag, rows in (("thead", "th", [block.header]), ("tbody", "td", block.rows)):
            section = SubElement(table, part)
            for cells in rows:
                row = SubElement(section, "tr")
                for cell, side in zip(cells, block.align, strict=True):
                    _add(row, tag, cell, side)

    def _number(self, kind: str) -> str:
        self._numbers[kind] += 1
        return f"{kind} {self._numbers[kind]}."


def _add(parent: Element, tag: str, text: str, kind: str = "") -> Element:
    element = SubElement(parent, tag, {"class": kind} if kind else {})
    element.text = printable(text)
    return element


def _led(parent: Element, lead: str, text: str) -> None:
    if lead:
        _add(parent, "strong", lead).tail = f" {printable(text)}"
    else:
        parent.text = printable(text)


def _list(parent: Element, items: Sequence[str]) -> None:
    bullets = SubElement(parent, "ul")
    for item in items:
        _add(bullets, "li", item)


def _image(parent: Element, png: bytes, description: str) -> None:
    SubElement(parent, "img", src=f"data:image/png;base64,{base64.b64encode(png).decode()}", alt=printable(description))
