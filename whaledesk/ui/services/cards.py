"""Importing a card, or sorting photos into stacks, while the user goes on working."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress
from whaledesk.catalogue.storage.database import raw
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.ui.services.tasks import Tasks

if TYPE_CHECKING:
    from whaledesk.exchange.photos.card_import import Unfinished
    from whaledesk.exchange.photos.copying import Receipt
    from whaledesk.exchange.photos.photo_plan import PhotoPlan


class Cards(QObject):
    """`report` is the text and tone of how the last job ended. It stays, as it says whether to format the card."""

    grown = Signal()
    ended = Signal()

    def __init__(
        self, catalogue: Catalogue, tasks: Tasks, explain: Callable[[Exception], str], parent: QObject
    ) -> None:
        super().__init__(parent)
        self._catalogue, self._tasks, self._explain = catalogue, tasks, explain
        self._was_busy = False
        self._photos = 0
        self.report = ("", "")
        tasks.changed.connect(self._notice_the_end)

    @property
    def busy(self) -> bool:
        return self._tasks.is_running(self)

    def recheck(self) -> None:
        """A card is no longer safe to format once its import has been undone."""
        if self.report[1] == "sound" and self._count_photos() < self._photos:
            self.report = "An import has been taken back. Import the card again before you format it.", "caution"

    def _count_photos(self) -> int:
        """With those that were culled, which is a choice and no loss."""
        with self._catalogue.read() as connection:
            query = "SELECT (SELECT count(*) FROM photo) + (SELECT count(*) FROM removed_photo)"
            return raw(connection).execute(query).fetchone()[0]

    def require_idle(self) -> None:
        if self.busy:
            raise WhaledeskError("Photos are still being imported or sorted. Wait for that to finish, or cancel it.")

    def bring_in(self, plan: "PhotoPlan") -> None:
        self._import(lambda _: plan)

    def resume(self, begun: "Unfinished") -> None:
        from whaledesk.exchange.photos.card_import import plan_the_rest

        self._import(lambda progress: plan_the_rest(self._catalogue, begun, progress))

    def sort(self, date: str | None) -> None:
        from whaledesk.catalogue.day.sorting import Sorter

        def work(progress: Progress) -> tuple[str, str]:
            sorter = Sorter(self._catalogue)
            sorter.sort(date, progress, grown=self._grown)
            return " ".join(list(sorter.unreadable.values())[:3]), "insufficient"

        self._start(work, "Sorting the photos")

    def _import(self, plan: Callable[[Progress], "PhotoPlan"]) -> None:
        from whaledesk.exchange.photos.card_import import import_card

        def work(progress: Progress) -> tuple[str, str]:
            return report_of(import_card(self._catalogue, plan(progress), progress, self._grown))

        self._start(work, "Importing photos")

    def _grown(self) -> None:
        self._tasks.post(lambda: self.grown.emit())

    def _start(self, work: Callable[[Progress], tuple[str, str]], title: str) -> None:
        def done(report: tuple[str, str]) -> None:
            self.report, self._photos = report, self._count_photos()

        self.require_idle()
        self.report = ("", "")
        self._tasks.start(
            self,
            work,
            done,
            title=title,
            failed=lambda error: done((self._explain(error), "insufficient")),
            stop="commit",
        )
        self._was_busy = True

    def _notice_the_end(self) -> None:
        """However the job ended, cancelled too."""
        if self._was_busy and not self.busy:
            self._was_busy = False
            self.ended.emit()


def report_of(receipt: "Receipt") -> tuple[str, str]:
    skipped = [reason for *_, reason in receipt.plan.scan.skipped[:2]]
    text = " ".join(filter(None, [receipt.plan.outcome(), *skipped, receipt.advice]))
    return text, "sound" if receipt.safe or not (receipt.advice or skipped) else "caution"
