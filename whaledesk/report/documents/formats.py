"""Writing a document in the format that its file's name asks for."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from whaledesk._errors import WhaledeskError
from whaledesk.report.documents.document import Document
from whaledesk.report.documents.pdf import draw, draw_charts

FORMATS = {".pdf": "PDF", ".docx": "Word document", ".html": "Web page"}


def check_format(path: Path) -> str:
    if path.suffix.lower() not in FORMATS:
        raise WhaledeskError(f"{path.name} names no format of report. End the name with .pdf, .docx or .html.")
    return path.suffix.lower()


def prepare(document: Document, suffix: str) -> Callable[[], bytes]:
    """Draw the figures, which the window must do on its main thread. The result writes the file on any."""
    if suffix == ".pdf":
        return draw(document).pdf
    if suffix == ".docx":
        from whaledesk.report.documents.word import write_word

        return partial(write_word, document, draw_charts(document, vector=False))
    from whaledesk.report.documents.html import write_html

    return partial(write_html, document, draw_charts(document, vector=False))
