"""The photos that have been asked about, each looked at and searched for in turn on a worker."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from itertools import count
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from whaledesk._progress import Progress
from whaledesk.catalogue.photos.enquiry import Answer, Subject, answer, insist, look_at
from whaledesk.ui.services.context import Context, explain


@dataclass(eq=False)
class Enquiry:
    """It gains a `subject` and then an `answer`, or else a `problem`. A `stale` answer stands until the next."""

    id: int
    file: Path
    subject: Subject | None = None
    answer: Answer | None = None
    problem: str = ""
    stale: bool = False
    insisted: bool = False


class Enquiries(QObject):
    """`first` is the one on screen, which goes ahead of the others."""

    changed = Signal()

    def __init__(self, context: Context, scratch: Path, parent: QObject) -> None:
        super().__init__(parent)
        self._context, self._scratch, self._ids = context, scratch, count(1)
        self.all: list[Enquiry] = []
        self.first: Enquiry | None = None
        self._growing = QTimer(self, interval=2000)
        self._growing.timeout.connect(self._follow_the_index)
        context.indexer.finished.connect(self._follow_the_index)

    def add(self, files: Iterable[Path]) -> Enquiry:
        """Returns the first of them. A file that is here already is looked at afresh, since it may have been edited."""
        added = [Enquiry(next(self._ids), file) for file in dict.fromkeys(files)]
        self.all = [each for each in self.all if all(each.file != new.file for new in added)] + added
        self.first = added[0]
        self.resume()
        return added[0]

    def insist(self, enquiry: Enquiry) -> None:
        enquiry.insisted, enquiry.answer = True, None
        self._go_on()

    def resume(self) -> None:
        """The catalogue may have changed since the answers were given."""
        for each in self.all:
            each.stale = True
        self._growing.start()
        self._go_on()

    def pause(self) -> None:
        self._growing.stop()
        self._context.tasks.cancel(self)

    def clear(self) -> None:
        self.all, self.first = [], None

    def _follow_the_index(self) -> None:
        if self._growing.isActive() and not self._context.tasks.is_running(self):
            for each in self.all:
                each.stale |= bool(each.answer and each.answer.coverage.waiting)
            self._go_on()

    def _go_on(self) -> None:
        if self._context.tasks.is_running(self):
            return
        waiting = [each for each in self.all if not each.problem and (each.answer is None or each.stale)]
        if not waiting:
            return
        enquiry = min(waiting, key=lambda each: (each.answer is not None, each is not self.first))
        catalogue, index, scratch = self._context.catalogue, self._context.indexer.index, self._scratch
        file, subject = enquiry.file, enquiry.subject

        def search(progress: Progress) -> Answer:
            assert subject is not None
            if subject.fluke:
                index.wait_until_loaded(progress)
            return answer(catalogue, index, subject)

        start = partial(self._context.tasks.start, self, failed=self._then(self._failed, enquiry))
        if subject is None:
            start(lambda _: look_at(file, scratch), self._then(self._seen, enquiry))
        elif enquiry.insisted and not subject.doubted:
            start(lambda _: [insist(subject, scratch)], self._then(self._seen, enquiry))
        else:
            start(search, self._then(self._answered, enquiry))

    def _then(self, keep: Callable[..., None], enquiry: Enquiry) -> Callable[[object], None]:
        def done(result: object) -> None:
            if enquiry in self.all:
                keep(enquiry, result)
            self._go_on()
            self.changed.emit()

        return done

    def _seen(self, enquiry: Enquiry, subjects: list[Subject]) -> None:
        enquiry.subject, after = subjects[0], self.all.index(enquiry) + 1
        self.all[after:after] = [Enquiry(next(self._ids), enquiry.file, each) for each in subjects[1:]]

    def _answered(self, enquiry: Enquiry, found: Answer) -> None:
        outdated = enquiry.insisted and enquiry.subject is not None and not enquiry.subject.doubted
        enquiry.answer, enquiry.stale = None if outdated else found, False

    def _failed(self, enquiry: Enquiry, error: Exception) -> None:
        enquiry.problem = explain(error)
