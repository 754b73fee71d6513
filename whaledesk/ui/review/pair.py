"""The photo under review beside one candidate, above a strip of the candidates around that one."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QWidget

from whaledesk.catalogue.photos.evidence import Evidence
from whaledesk.catalogue.photos.originals import PREVIEW, THUMBNAIL, Picture
from whaledesk.catalogue.records import genotypes
from whaledesk.catalogue.review.open_review import Candidate, Case, candidate_at, glimpses
from whaledesk.ui.review.captions import Caption, key_line, own_caption
from whaledesk.ui.review.comparison import Comparison
from whaledesk.ui.review.proposals import brief_percent, percent
from whaledesk.ui.review.strip import PLACES, Entry, Strip
from whaledesk.ui.services.context import Context
from whaledesk.ui.widgets.basics import column, row
from whaledesk.ui.widgets.keys import bind

_END = "That was the last candidate. Press N if this is a new whale, or F to find a whale to compare."
_KEYS = "1–8 or ← → candidates · ↑ ↓ their photos · Space this sighting's photos · Page Down skips · + − zoom"
_AHEAD = 3


class Pair(QWidget):
    """It shows and navigates. The verdicts are the panel's, which puts its buttons in `buttons`."""

    moved = Signal()  # to another candidate
    drawn = Signal()

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.case: Case | None = None
        self.candidate: Candidate | None = None
        self.position = self._own_photo = self._their_photo = 0
        self._next_pair: list[Picture | None] = []
        self.comparison, self.strip, self.captions = Comparison(context), Strip(context), (Caption(), Caption())
        self.comparison.tools.addStretch()
        for view in (self.comparison.left, self.comparison.right):
            view.setMinimumHeight(70)
        for box in (self.comparison.overlay, self.comparison.evidence):
            box.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.keys, self.buttons = key_line(_KEYS), row(spacing=6)
        heads = row(*((each, 1) for each in self.captions), spacing=6)
        self.setLayout(column(heads, (self.comparison, 1), self.strip, self.keys, self.buttons, spacing=4))
        self.strip.chosen.connect(self.go_to)
        keys: dict[str, Callable[[], object]] = {
            "Right": lambda: self.go_to(self.position + 1),
            "Left": lambda: self.go_to(self.position - 1),
            "Down": partial(self._turn, 0, 1),
            "Up": partial(self._turn, 0, -1),
            "Space": partial(self._turn, 1, 0),
        }
        bind(self, keys, repeats=True)
        self.strip.bind_keys(self)
        self.comparison.bind_keys(self)

    @property
    def other(self) -> Evidence | None:
        """The candidate's photo that is on screen."""
        theirs = self.candidate.evidence if self.candidate else []
        return theirs[self._their_photo % len(theirs)] if theirs else None

    def show_case(self, case: Case) -> None:
        self.case, self._own_photo = case, 0
        self.comparison.viewpoint.reset()
        self.strip.setHidden(case.own[0].picture is None)
        self.go_to(case.next_undecided())

    def rank_again(self, case: Case) -> bool:
        """Go back to the top if a likelier candidate has come in there. Whether the one in view is still in view."""
        assert self.case is not None
        shown, photo = self.candidate, self._their_photo
        leaders = [each.candidates.keys[each.next_undecided() :][:1].tolist() for each in (self.case, case)]
        kept = case.candidates.position(shown.key) if shown else len(case.candidates)
        if shown and kept is None:  # brought in by a person
            case.candidates, kept = case.candidates.placing(shown.key, 0, self.position), self.position
        self.case = case
        self.go_to(kept if kept is not None and leaders[0] == leaders[1] else case.next_undecided())
        if stayed := (self.candidate and self.candidate.key) == (shown and shown.key):
            self._turn(0, photo)
        return stayed

    def bring_in(self, whale_id: int, evidence_id: int) -> None:
        """Compare with this whale, whether or not it is a candidate."""
        if case := self.case:
            known = case.candidates.position(whale_id) is not None
            case.candidates = case.candidates.placing(whale_id, 0 if known else evidence_id, self.position)
            self.go_to(case.candidates.position(whale_id) or 0)

    def go_to(self, position: int) -> None:
        if (case := self.case) is None:
            return
        count = len(case.candidates)
        self.position = position = min(max(position, 0), count)
        self._their_photo = 0
        with self._context.catalogue.read() as connection:
            self.candidate = candidate_at(connection, case, position) if position < count else None
        self.moved.emit()
        self._draw()
        first = min(position, max(count - 1, 0)) // PLACES * PLACES
        near = self._entries(case, range(first, min(max(first + PLACES, position + _AHEAD + 1), count)))
        self.strip.show_page(near, position, first)
        coming = [each.picture for each in near[position + 1 - first :]]
        self._context.pictures.prepare([*coming[:_AHEAD], *self._next_pair], PREVIEW)
        self._context.pictures.prepare(coming, THUMBNAIL)

    def prepare(self, case: Case) -> None:
        """Load the pictures that this case will open with."""
        start = case.next_undecided()
        leaders = [
            each.picture for each in self._entries(case, range(start, min(start + PLACES, len(case.candidates))))
        ]
        self._next_pair = [self.comparison.picture_of(case.own[0]), *leaders[:2]]
        self._context.pictures.prepare(self._next_pair, PREVIEW)
        self._context.pictures.prepare(leaders, THUMBNAIL)

    def _entries(self, case: Case, places: range) -> list[Entry]:
        keys, photos = (
            each[places.start : places.stop].tolist() for each in (case.candidates.keys, case.candidates.evidence)
        )
        with self._context.catalogue.read() as connection:
            found = glimpses(connection, dict(zip(keys, photos, strict=True)))
        return [
            Entry(
                self.comparison.picture_of(each.evidence),
                each.title,
                brief_percent(case.chances[key]) if key in case.chances else "",
                case.decided.get(key, ""),
            )
            for key, each in found.items()
        ]

    def _turn(self, own: int, theirs: int) -> None:
        self._own_photo, self._their_photo = self._own_photo + own, self._their_photo + theirs
        self._draw()

    def _draw(self) -> None:
        if (case := self.case) is None:
            return
        own, other, candidate = case.own[self._own_photo % len(case.own)], self.other, self.candidate
        message = f"This whale has no {own.feature} to compare." if candidate else _END
        if own.picture:
            self.comparison.show_photos(own, other, message)
        else:
            with self._context.catalogue.read() as connection:
                self.comparison.show_genotypes(own, other, genotypes.loci(connection), message)
        own_caption(self.captions[0], case, own)
        if candidate:
            verdict = case.decided.get(candidate.key)
            title = f"Candidate {self.position + 1:,} of {len(case.candidates):,}: {candidate.name}"
            title += f", {percent(case.chances[candidate.key])} likely" if candidate.key in case.chances else ""
            self.captions[1].describe(title, other, candidate.evidence, f"you said {verdict}" if verdict else "")
        else:
            self.captions[1].describe("No more candidates")
        self.drawn.emit()
