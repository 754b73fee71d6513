"""The matcher's audit of a catalogue, and its comparison of two. It only proposes; a person acts."""

from PySide6.QtWidgets import QListWidget

from whaledesk._errors import WhaledeskError
from whaledesk._words import counted
from whaledesk.catalogue.photos.evidence import evidence_by
from whaledesk.catalogue.photos.fluke_audit import Finding, audit_flukes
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

_WORDS = {
    "double": ("{own} and {other} may be one whale", "Merge them…"),
    "misfiled": ("A photo of {own} looks like {other}", "Send this photo back to review"),
    "mixed": ("{own} may be two whales", "Send the left photo back to review"),
    "shared": ("{own} may be their {other}", "Record their ID"),
}


class Audit(Workspace):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.findings: list[Finding] = []
        self._other: Catalogue | None = None
        self.status = label(
            "The matcher can look for one whale under two numbers, two under one, and a fluke under the wrong whale.",
            wrap=True,
        )
        self.list, self.comparison, self._about = QListWidget(), Comparison(context), label(role="quiet", wrap=True)
        self.list.setObjectName("entries")
        self.list.setFixedWidth(270)
        self.list.setWordWrap(True)
        self.list.currentRowChanged.connect(self._show)
        self.comparison.tools.addStretch()
        self._act = button("", self._accept, "primary")
        self._pass = button("Leave as it is", self._dismiss)
        top = row(
            (self.status, 1),
            button("Compare with another catalogue…", self._compare),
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

    def _search(self, other: Catalogue | None = None) -> None:
        def done(findings: list[Finding]) -> None:
            self.findings, self._other = findings, other
            self.comparison.compare_with(other)
            self.status.setText(
                f"{counted(len(findings), 'pair')} to look at{f' with {other.name}' if other else ''}, "
                f"from {counted(len(index.gallery), 'fluke')}."
            )
            self.list.clear()
            for each in findings:
                self.list.addItem(
                    f"{_WORDS[each.kind][0].format(own=each.own.whale, other=each.other.whale)}\n{percent(each.chance)}"
                )
            self.list.setCurrentRow(0)
            self._show()

        index = self.context.indexer.index
        self.context.indexer.stop()  # the audit brings the index up to date itself
        self.context.tasks.start(
            self, lambda progress: audit_flukes(self.context.catalogue, index, other, progress), done, title="Auditing"
        )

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
            self._act.setText("Split off the left one…" if finding.sightings else _WORDS[finding.kind][1])

    def _accept(self) -> None:
        if (finding := self._current()) is None:
            return
        own, other = finding.own, finding.other
        if finding.kind == "double":
            with self.context.catalogue.read() as connection:
                older, newer = sorted((own, other), key=lambda each: each.whale_id or 0)
                dialog = ask_to_merge(
                    self.context, self, whale_details(connection, older.whale_id or 0), newer.whale or ""
                )
            dialog.accepted.connect(self._dismiss)
        elif finding.sightings:
            self._split(finding)
        elif finding.kind != "shared":
            if self.context.edit(lambda catalogue: identity.separate_evidence(catalogue, own.id)):
                self.context.notice.emit(f"{own.title} is back in the queue of matches.", "sound")
                self._dismiss()
        elif (theirs := self._other) and self.context.edit(
            lambda c: whales.add_alias(c, own.whale_id or 0, theirs.name, other.whale or "")
        ):
            self.context.notice.emit(f"{own.whale} now has the ID {other.whale} of {theirs.name}.", "sound")
            self._dismiss()

    def _split(self, finding: Finding) -> None:
        with self.context.catalogue.read() as connection:
            whale = whale_details(connection, finding.own.whale_id or 0)
        if set(finding.sightings) < whale.sightings.keys():
            ask_to_split(self.context, self, whale, finding.sightings)
        else:
            self.context.notice.emit(f"{finding.own.whale} has changed since the audit. Audit again.", "caution")
            self._dismiss()

    def reload(self) -> None:
        """An audit is slow, so it runs only when it is asked for. A split that has been made leaves the list."""
        if (finding := self._current()) and finding.sightings:
            with self.context.catalogue.read() as connection:
                now = evidence_by(connection, "id", [finding.own.id, finding.other.id])
            if len(now) < 2 or now[0].whale_id != now[1].whale_id:
                self._dismiss()

    def _dismiss(self) -> None:
        if self._current():
            del self.findings[n := self.list.currentRow()]
            self.list.takeItem(n)
            self._show()
