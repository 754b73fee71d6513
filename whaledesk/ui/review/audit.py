"""The matcher's audit of a catalogue, and its comparison of two. It only proposes; a person acts."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget

from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress
from whaledesk.catalogue.photos.fluke_audit import (
    Audited,
    Finding,
    audit_flukes,
    leave_as_it_is,
    shared_whales,
    still_standing,
)
from whaledesk.catalogue.queries.whale_details import whale_details
from whaledesk.catalogue.records import whales
from whaledesk.catalogue.review import identity
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.ui.review.comparison import Comparison
from whaledesk.ui.review.proposals import percent
from whaledesk.ui.services.context import Context, Workspace
from whaledesk.ui.whales.reshaping import ask_to_merge, ask_to_split
from whaledesk.ui.widgets.basics import button, column, holding, label, row
from whaledesk.ui.widgets.files import ask_for_folder

_ACTIONS = {
    "double": "Merge them…",
    "misfiled": "Send this photo back to review",
    "mixed": "Send the left photo back to review",
    "shared": "Record their ID",
}


class Audit(Workspace):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.findings: list[Finding] = []
        self._other: Catalogue | None = None
        self.status = label(
            "The matcher can look for one whale under two numbers, two under one, and a fluke under the wrong whale. "
            "It remembers earlier audits, and searches only for the flukes that are new or have changed.",
            wrap=True,
        )
        self.list, self.comparison, self._about = QListWidget(), Comparison(context), label(role="quiet", wrap=True)
        self.list.setObjectName("entries")
        # Wrapped rows are measured without their padding, and lose their last line, which is the chance.
        self.list.setFixedWidth(320)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.currentRowChanged.connect(self._show)
        self.comparison.tools.addStretch()
        self._act = button("", self._accept, "primary")
        self._pass = button("Leave as it is", self._leave)
        afresh = button("Audit afresh", lambda: self._search(afresh=True))
        afresh.setToolTip("Search for every fluke again, and list the pairs that you chose to leave as well")
        top = row(
            (self.status, 1),
            button("Compare with another catalogue…", self._compare),
            afresh,
            button("Audit this catalogue", self._search),
        )
        right = column((self.comparison, 1), row((self._about, 1), self._pass, self._act))
        self._pairs = holding(row(self.list, (right, 1), spacing=12))
        self.setLayout(column(top, (self._pairs, 1), margins=(0, 10, 0, 0)))
        room = self._pairs.sizePolicy()
        room.setRetainSizeWhenHidden(True)
        self._pairs.setSizePolicy(room)
        self.comparison.bind_keys(self)
        self._show()

    def _compare(self) -> None:
        try:
            if folder := ask_for_folder(self, "The other catalogue's folder"):
                self._search(Catalogue(folder))
        except WhaledeskError as error:
            self.context.complain(error)

    def _search(self, other: Catalogue | None = None, *, afresh: bool = False) -> None:
        def work(progress: Progress) -> Audited:
            if other:
                return shared_whales(catalogue, index, other, progress)
            return audit_flukes(catalogue, index, progress, afresh=afresh)

        def done(audited: Audited) -> None:
            self._other = other
            self.comparison.compare_with(other)
            said = [f"Compared with {other.name}."] if other else []
            self.status.setText(" ".join([*said, audited.summary, *audited.warnings]))
            self._list(audited.findings, 0)

        catalogue, index = self.context.catalogue, self.context.indexer.index
        self.context.indexer.stop()  # the audit brings the index up to date itself
        self.context.tasks.start(self, work, done, title="Auditing")

    def _list(self, findings: list[Finding], current: int) -> None:
        self.findings = []
        self.list.clear()
        self.findings = findings
        self.list.addItems([f"{each.text}\n{percent(each.chance)}" for each in findings])
        self.list.setCurrentRow(min(current, len(findings) - 1))
        self._show()

    def _current(self) -> Finding | None:
        return self.findings[self.list.currentRow()] if 0 <= self.list.currentRow() < len(self.findings) else None

    def _show(self) -> None:
        finding = self._current()
        self._pairs.setVisible(finding is not None)
        self.comparison.viewpoint.reset()
        sides = (("Left", finding.own), ("Right", finding.other)) if finding else ()
        self._about.setText(" ".join(f"{side}: {each.whale}, {each.when_and_where}." for side, each in sides))
        if finding:
            self.comparison.show_photos(finding.own, finding.other, "")
            self._act.setText("Split off the left one…" if finding.sightings else _ACTIONS[finding.kind])

    def _accept(self) -> None:
        if (finding := self._current()) is None:
            return
        own, other = finding.own, finding.other
        if finding.kind == "double":
            with self.context.catalogue.read() as connection:
                older, newer = sorted((own, other), key=lambda each: each.whale_id or 0)
                ask_to_merge(self.context, self, whale_details(connection, older.whale_id or 0), newer.whale or "")
        elif finding.sightings:
            self._split(finding)
        elif finding.kind != "shared":
            if self.context.edit(lambda catalogue: identity.separate_evidence(catalogue, own.id)):
                self.context.notice.emit(f"{own.title} is back in the queue of matches.", "sound")
                self._dismiss(finding)
        elif (theirs := self._other) and self.context.edit(
            lambda c: whales.add_alias(c, own.whale_id or 0, theirs.name, other.whale or "")
        ):
            self.context.notice.emit(f"{own.whale} now has the ID {other.whale} of {theirs.name}.", "sound")
            self._dismiss(finding)

    def _split(self, finding: Finding) -> None:
        with self.context.catalogue.read() as connection:
            whale = whale_details(connection, finding.own.whale_id or 0)
        if set(finding.sightings) < whale.sightings.keys():
            ask_to_split(self.context, self, whale, finding.sightings)
        else:
            self.context.notice.emit(f"{finding.own.whale} has changed since the audit. Audit again.", "caution")
            self._dismiss(finding)

    def reload(self) -> None:
        """An audit runs only when it is asked for. A pair that an edit has settled leaves the list."""
        standing = still_standing(self.context.catalogue, self.findings) if self.findings else []
        if standing != self.findings:
            before = {(each.own.id, each.other.id) for each in self.findings[: max(self.list.currentRow(), 0)]}
            self._list(standing, sum((each.own.id, each.other.id) in before for each in standing))

    def _leave(self) -> None:
        if finding := self._current():
            leave_as_it_is(self.context.catalogue, finding)
            self._dismiss(finding)

    def _dismiss(self, finding: Finding) -> None:
        pair = finding.own.id, finding.other.id
        self._list([each for each in self.findings if (each.own.id, each.other.id) != pair], self.list.currentRow())
