"""The answer to "who is this?": the photo beside the whales that it is most like."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QDialog, QListWidget, QListWidgetItem, QWidget

from whaledesk._words import counted
from whaledesk.catalogue.photos.enquiry import Lead
from whaledesk.catalogue.photos.evidence import Evidence, evidence_by
from whaledesk.ui.review.captions import Caption, key_line
from whaledesk.ui.review.close_ups import CloseUp
from whaledesk.ui.review.comparison import Comparison
from whaledesk.ui.review.proposals import brief_percent, percent
from whaledesk.ui.review.strip import Entry, Strip
from whaledesk.ui.services.context import Context
from whaledesk.ui.services.pictures import Pictures
from whaledesk.ui.who_is_this.enquiries import Enquiries, Enquiry
from whaledesk.ui.who_is_this.wording import Words, words_for
from whaledesk.ui.widgets.basics import button, column, label, row, tooltip
from whaledesk.ui.widgets.keys import bind
from whaledesk.ui.widgets.notice import Notice

_KEYS = "1–8 or ← → candidates · ↑ ↓ their photos · + − zoom · Nothing has been added to the catalogue."


class WhoIsThis(QDialog):
    """It only shows. Choosing, pasting, dropping and importing files are left to whoever opened it."""

    more_wanted = Signal()
    paste_wanted = Signal()
    dropped = Signal(object)  # the drop's data
    import_wanted = Signal(list)
    whale_wanted = Signal(int)

    def __init__(self, context: Context, scratch: Path, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Who is this?")
        self.setAcceptDrops(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._context = context
        self.enquiries = Enquiries(context, scratch, self)
        self._chosen: int | None = None  # the id of the lead's evidence, where a person has picked it
        self._their_photo = 0
        self.list = QListWidget()
        self.list.setObjectName("entries")
        self.list.setAccessibleName("Photos")
        self.list.setFixedWidth(180)
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.headline, self.detail, self._keys = label(role="title"), label(role="quiet"), key_line("")
        self.comparison, self.strip, self.warning = Comparison(context), Strip(context), Notice()
        self.comparison.left.use(Pictures(scratch, context.tasks, self))
        self.comparison.tools.addStretch()
        self.captions = Caption(), Caption()
        self._open = button("Open the whale (Enter)", self._open_whale, "primary")
        self._insist = button("It is a fluke: search anyway", self._search_anyway)
        self._import = button("Import this photo… (I)", self._import_current)
        self._import_all = button("", lambda: self.import_wanted.emit(self._files()))
        more, close = button("Add photos…", self.more_wanted.emit), button("Close", self.reject)
        buttons = (self._open, self._insist, self._import, self._import_all, more, close)
        for each in (*buttons, self.comparison.overlay, self.comparison.evidence):
            each.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        for text in (self.headline, self.detail):
            text.setMinimumWidth(1)
        for view in (self.comparison.left, self.comparison.right):
            view.setMinimumHeight(70)
        heads = row(*((each, 1) for each in self.captions), spacing=6)
        words = column(self.headline, self.detail, spacing=0)
        answer = column(words, heads, (self.comparison, 1), self.strip, self._keys, spacing=6)
        actions = row(*buttons[:4], None, *buttons[4:], spacing=6)
        self.setLayout(column((row(self.list, (answer, 1), spacing=12), 1), actions, margins=(16, 12, 16, 14)))

        self.warning.cover(self._keys, self, "bottom")
        self.enquiries.changed.connect(self._list)
        self.list.currentRowChanged.connect(self._turn_to)
        self.strip.chosen.connect(self._choose)
        self._bind_keys()

    @property
    def current(self) -> Enquiry | None:
        return self.enquiries.first

    @property
    def lead(self) -> Lead | None:
        return self._leads[self._position] if self._leads else None

    def ask(self, files: list[Path]) -> None:
        if files:
            self.enquiries.add(files)
            self._start_afresh()
        else:
            self.enquiries.resume()
        self._list()
        self.setFocus()

    def reject(self) -> None:
        self.enquiries.clear()
        super().reject()

    def done(self, result: int) -> None:
        self.enquiries.pause()
        super().done(result)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if event.mimeData().hasUrls() or event.mimeData().hasImage():
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        event.setDropAction(Qt.DropAction.CopyAction)
        self.dropped.emit(event.mimeData())

    def _bind_keys(self) -> None:
        steps: dict[str, Callable[[], object]] = {
            "Right": lambda: self._choose(self._position + 1),
            "Left": lambda: self._choose(self._position - 1),
            "Down": partial(self._turn_photo, 1),
            "Up": partial(self._turn_photo, -1),
            "PgDown": partial(self._step, 1),
            "PgUp": partial(self._step, -1),
        }
        bind(self, steps, repeats=True)
        bind(self, {"Return": self._open_whale, "Enter": self._open_whale, "I": self._import_current})
        QShortcut(QKeySequence.StandardKey.Paste, self, self.paste_wanted.emit)
        self.strip.bind_keys(self)
        self.comparison.bind_keys(self)

    @property
    def _leads(self) -> list[Lead]:
        return self.current.answer.leads if self.current and self.current.answer else []

    @property
    def _position(self) -> int:
        return next((n for n, lead in enumerate(self._leads) if lead.evidence.id == self._chosen), 0)

    def _files(self) -> list[Path]:
        return list(dict.fromkeys(each.file for each in self.enquiries.all if _can_import(each)))

    def _list(self) -> None:
        enquiries, scrolled = self.enquiries.all, self.list.verticalScrollBar().value()
        self.list.blockSignals(True)
        self.list.clear()
        for each in enquiries:
            item = QListWidgetItem(f"{_name(each)}\n{_words(each).brief}", self.list)
            item.setToolTip(tooltip(f"{each.file}\n{_words(each).headline}"))
        self.list.verticalScrollBar().setValue(scrolled)
        self.list.setCurrentRow(enquiries.index(self.current) if self.current else -1)
        self.list.blockSignals(False)
        self.list.setVisible(len(enquiries) > 1)
        self._keys.setText(("Page Down next photo · " if len(enquiries) > 1 else "") + _KEYS)
        self._import_all.setText(f"Import {counted(len(self._files()), 'photo')}…")
        self._import_all.setVisible(len(self._files()) > 1)
        self._draw()

    def _step(self, by: int) -> None:
        self.list.setCurrentRow((self.list.currentRow() + by) % max(self.list.count(), 1))

    def _turn_to(self, number: int) -> None:
        self.enquiries.first = self.enquiries.all[number]
        self._start_afresh()
        self._draw()

    def _start_afresh(self) -> None:
        self._chosen, self._their_photo = None, 0
        self.comparison.viewpoint.reset()

    def _choose(self, position: int) -> None:
        if 0 <= position < len(self._leads):
            self._chosen, self._their_photo = self._leads[position].evidence.id, 0
            self._draw()

    def _turn_photo(self, by: int) -> None:
        self._their_photo += by
        self._draw()

    def _photos_of(self, lead: Lead) -> list[Evidence]:
        best = lead.evidence
        with self._context.catalogue.read() as connection:
            others = evidence_by(connection, "whale", [best.whale_id or 0], "fluke")
        return [best, *(each for each in others if each.id != best.id)]

    def _draw(self) -> None:
        if (enquiry := self.current) is None:
            return
        subject, words, lead = enquiry.subject, _words(enquiry), self.lead
        self.headline.setText(" ".join(words.headline.split()))
        self.detail.setText(words.detail)
        self.warning.say(words.caution)
        theirs = self._photos_of(lead) if lead else []
        other = theirs[self._their_photo % len(theirs)] if theirs else None
        own = CloseUp(subject.picture, subject.fluke) if subject else CloseUp()
        self.comparison.show_photos(own, other, "There is no candidate." if enquiry.answer else "")
        self.captions[0].describe(_name(enquiry), remark=_place(enquiry))
        if lead:
            name = f"Whale {lead.title}" if lead.evidence.whale else f"{lead.evidence.title}, with no number yet"
            self.captions[1].describe(f"{name}, {percent(lead.chance)} likely", other, theirs)
        else:
            self.captions[1].describe("")
        entries = [
            Entry(self.comparison.picture_of(each.evidence), each.title, brief_percent(each.chance))
            for each in self._leads
        ]
        self.strip.show_page(entries, self._position)
        self._open.setEnabled(bool(lead and lead.evidence.whale_id))
        self._insist.setVisible(bool(subject and not subject.fluke and not enquiry.insisted))
        self._import.setEnabled(_can_import(enquiry))

    def _open_whale(self) -> None:
        if self.lead and self.lead.evidence.whale_id:
            self.whale_wanted.emit(self.lead.evidence.whale_id)

    def _search_anyway(self) -> None:
        if self.current:
            self.enquiries.insist(self.current)
            self._list()
            self.setFocus()

    def _import_current(self) -> None:
        if self.current and _can_import(self.current):
            self.import_wanted.emit([self.current.file])


def _can_import(enquiry: Enquiry) -> bool:
    return not enquiry.problem and not (enquiry.answer and enquiry.answer.filed_as is not None)


def _words(enquiry: Enquiry) -> Words:
    if enquiry.problem:
        return Words("This photo could not be searched", "Not searched", caution=enquiry.problem)
    if enquiry.subject and enquiry.answer:
        return words_for(enquiry.subject, enquiry.answer)
    return Words("Searching the catalogue…" if enquiry.subject else "Looking for a fluke…", "Searching…")


def _name(enquiry: Enquiry) -> str:
    subject = enquiry.subject
    return enquiry.file.name + (f" ({subject.number} of {subject.among})" if subject and subject.among > 1 else "")


def _place(enquiry: Enquiry) -> str:
    subject = enquiry.subject
    if subject is None or subject.among == 1:
        return ""
    return f"This photo has {subject.among} flukes, numbered from the left."
