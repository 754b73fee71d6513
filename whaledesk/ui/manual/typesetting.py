"""Giving Qt's bare rendering of Markdown the window's look."""

from collections.abc import Iterator

from PySide6.QtGui import (
    QFont,
    QTextBlock,
    QTextBlockFormat,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextTable,
)

from whaledesk.ui.manual.pages import anchors
from whaledesk.ui.services.theme import Theme

_HEADING_PIXELS = {1: 26, 2: 19}
_PROPORTIONAL = QTextBlockFormat.LineHeightTypes.ProportionalHeight.value


def typeset(document: QTextDocument, theme: Theme) -> None:
    whole = QTextCursor(document)
    whole.beginEditBlock()
    for block in _blocks(document):
        _space(block, theme)
    for cursor, style in list(runs(document)):
        if level := cursor.blockFormat().headingLevel():
            style.clearProperty(QTextFormat.Property.FontSizeAdjustment)
            style.setProperty(QTextFormat.Property.FontPixelSize, _HEADING_PIXELS.get(level, 15))
        elif style.fontFixedPitch() or _is_code(cursor.block()):
            style.setFontFamilies(["Consolas", "Menlo", "DejaVu Sans Mono", "monospace"])
            style.clearProperty(QTextFormat.Property.FontPointSize)
            style.setProperty(QTextFormat.Property.FontPixelSize, 13)
        if style.fontWeight() > QFont.Weight.Normal:
            style.setFontWeight(QFont.Weight.DemiBold)
        if style.isAnchor():
            style.setForeground(theme.colour("accent"))
            style.setFontUnderline(True)
        cursor.setCharFormat(style)
    _name_headings(document)
    for frame in document.rootFrame().childFrames():
        if isinstance(frame, QTextTable):
            _rule(frame, theme)
    whole.endEditBlock()


def runs(document: QTextDocument) -> Iterator[tuple[QTextCursor, QTextCharFormat]]:
    """Each stretch of text in one style, selected."""
    for block in _blocks(document):
        for run in block.textFormats():
            cursor = QTextCursor(document)
            cursor.setPosition(block.position() + run.start)
            cursor.setPosition(block.position() + run.start + run.length, QTextCursor.MoveMode.KeepAnchor)
            yield cursor, QTextCharFormat(run.format)


def _blocks(document: QTextDocument) -> Iterator[QTextBlock]:
    return map(document.findBlockByNumber, range(document.blockCount()))


def _is_code(block: QTextBlock) -> bool:
    return block.blockFormat().hasProperty(QTextFormat.Property.BlockCodeLanguage)


def _space(block: QTextBlock, theme: Theme) -> None:
    cursor, style = QTextCursor(block), block.blockFormat()
    if cursor.currentTable():
        return
    if _is_code(block):
        style.setBackground(theme.colour("hover"))
        style.setNonBreakableLines(False)
        above, below = (0 if _is_code(other) else 10 for other in (block.previous(), block.next()))
    elif style.headingLevel():
        above, below = (22 if block.position() else 0), 8
    else:
        above = below = 5 if block.textList() else 10
        # A line's height is in proportion to its tallest part, which would leave a gap under a picture.
        if "\ufffc" not in block.text():
            style.setLineHeight(112, _PROPORTIONAL)
    style.setTopMargin(above)
    style.setBottomMargin(below)
    cursor.setBlockFormat(style)


def _name_headings(document: QTextDocument) -> None:
    headings = [block for block in _blocks(document) if block.blockFormat().headingLevel()]
    for block, anchor in zip(headings, anchors([block.text() for block in headings]), strict=True):
        cursor, style = QTextCursor(block), QTextCharFormat()
        cursor.movePosition(QTextCursor.MoveOperation.NextCharacter, QTextCursor.MoveMode.KeepAnchor)
        style.setAnchor(True)
        style.setAnchorNames([anchor])
        cursor.mergeCharFormat(style)


def _rule(table: QTextTable, theme: Theme) -> None:
    style = table.format()
    style.setBorderCollapse(True)
    style.setBorder(0)
    style.setCellSpacing(0)
    style.setCellPadding(6)
    style.setTopMargin(6)
    style.setBottomMargin(10)
    table.setFormat(style)
    for row in range(table.rows()):
        for column in range(table.columns()):
            cell = table.cellAt(row, column)
            look = cell.format().toTableCellFormat()
            look.setBottomBorder(1)
            look.setBottomBorderStyle(style.BorderStyle.BorderStyle_Solid)
            look.setBottomBorderBrush(theme.colour("line"))
            if row == 0:
                look.setBackground(theme.colour("hover"))
            cell.setFormat(look)
