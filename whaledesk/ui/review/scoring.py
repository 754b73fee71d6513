"""Scoring photo quality from the keyboard. Nobody else's grades are shown."""

from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QListWidget, QStackedLayout, QToolButton

from whaledesk import matching
from whaledesk._progress import Progress
from whaledesk._words import counted
from whaledesk.catalogue.day.deciding import suggested_grades
from whaledesk.catalogue.photos import scoring
from whaledesk.catalogue.photos.evidence import Evidence, evidence_by
from whaledesk.catalogue.photos.fluke_index import Fluke
from whaledesk.catalogue.photos.originals import PREVIEW
from whaledesk.catalogue.photos.protocols import Protocol
from whaledesk.catalogue.review import policy
from whaledesk.ui.review import examples
from whaledesk.ui.review.close_ups import CloseUp
from whaledesk.ui.review.signpost import Signpost
from whaledesk.ui.services.context import Context, Workspace
from whaledesk.ui.widgets.basics import button, clear, column, empty_state, holding, label, row, unmnemonic
from whaledesk.ui.widgets.keys import bind, bind_zoom
from whaledesk.ui.widgets.photo_view import PhotoView

_KEYS = "Number keys answer. Enter saves early, Backspace goes back, → skips the photo, ← returns, + and − zoom."


class Scoring(Workspace):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._protocol: Protocol | None = None
        self._queue: list[int] = []
        self._position = 0
        self._done: set[int] = set()
        self.evidence: Evidence | None = None
        self._steps: list[examples.Step] = []
        self._answers: dict[int, int | str] = {}
        self._step = 0
        self._suggested: dict[int, int] = {}

        self.photo, self.caption, self.status = PhotoView(context.pictures), label(role="heading"), label(role="quiet")
        self.list = QListWidget()
        self.list.setObjectName("entries")
        self.list.setFixedWidth(290)
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.clicked.connect(lambda index: self._go_to_step(index.row()))
        self._accept_button = button("Accept the suggestions (A)", self._accept)
        self._choices = row(spacing=6)
        self._side = column((self.list, 1), self._accept_button, button("Save and go on", self._save, "primary"))
        left = column((self.photo, 1), self._choices)
        work = column(
            row(self.caption, None, self.status),
            (row((left, 1), self._side, spacing=12), 1),
            label(_KEYS, "quiet", wrap=True),
            margins=(0, 10, 0, 0),
        )
        text = (
            "Photos wait here until each scorer has seen them. A second scorer sets their own name first, "
            "at the foot of the sidebar."
        )
        self._pages = QStackedLayout(self)
        self.signpost = Signpost(context, "Quality")
        self._pages.addWidget(empty_state("check-circle-outline", "No photos for you to score", text, self.signpost))
        self._pages.addWidget(holding(work))
        bind(
            self,
            {str(key): partial(self._answer, key) for key in range(10)}
            | {"Return": self._enter, "Enter": self._enter, "A": self._accept},
        )
        moves = {"Backspace": -1, "Up": -1, "Down": 1}
        bind(self, {key: partial(self._move_step, by) for key, by in moves.items()}, repeats=True)
        bind(self, {"Right": partial(self._move_photo, 1), "Left": partial(self._move_photo, -1)}, repeats=True)
        bind_zoom(self, self.photo.viewpoint)

    def reload(self) -> None:
        author = self.context.catalogue.author

        def work(progress: Progress) -> tuple[Protocol, list[int]]:
            with self.context.catalogue.read() as connection:
                protocol = policy.current_protocol(connection)
                return protocol, scoring.waiting_for_score(connection, protocol, author)

        self.evidence = None
        self.context.tasks.start(self, work, self._loaded)

    def _loaded(self, result: tuple[Protocol, list[int]]) -> None:
        self._protocol, self._queue = result
        self._done = set()
        self._show(0)
        if self.isVisible():
            self.setFocus()

    def _show(self, position: int) -> None:
        self._position, self.evidence = position, None
        self._pages.setCurrentIndex(position < len(self._queue))
        if position >= len(self._queue) or self._protocol is None:
            return
        id, ahead = self._queue[position], self._queue[position : position + 3]
        with self.context.catalogue.read() as connection:
            found = {each.id: each for each in evidence_by(connection, "id", ahead)}
            own = (
                scoring.scores_of(connection, self._protocol.name, [id])
                .get(id, {})
                .get(self.context.catalogue.author, {})
            )
        self.evidence = evidence = found[id]
        self._steps = examples.steps(self._protocol, evidence.feature)
        known = (
            (n, getattr(evidence, step.trait) if step.trait else own.get(step.title))
            for n, step in enumerate(self._steps)
        )
        self._answers = {n: value for n, value in known if value is not None}
        self.photo.viewpoint.reset()
        self.photo.show_picture(evidence.picture)
        self.context.pictures.prepare((each.picture for each in found.values()), PREVIEW)
        self.caption.setText(f"{evidence.title[:50]} · {evidence.feature} · {evidence.when_and_where}")
        self.status.setText(
            f"{self._protocol.name}'s protocol · {counted(len(self._queue) - len(self._done), 'photo')} left"
        )
        self._suggested = {}
        self._go_to_step(0)
        if evidence.feature == "fluke":
            index = self.context.indexer.index
            self.context.tasks.start(self.list, lambda _: index.fluke(evidence), partial(self._suggest, evidence))

    def _suggest(self, evidence: Evidence, fluke: Fluke | None) -> None:
        """Suggestions are only shown. They become grades when a person accepts them."""
        if fluke is None or evidence is not self.evidence:
            return
        quality = matching.suggest_quality(fluke.description)
        grades = suggested_grades(self._protocol, quality) if self._protocol else {}
        found = (
            (n, quality.pigmentation if step.trait == "pigmentation" else grades.get(step.title))
            for n, step in enumerate(self._steps)
        )
        self._suggested = {n: value for n, value in found if value is not None}
        self.photo.show_picture(CloseUp.of(evidence, fluke).picture)
        self._go_to_step(self._step)

    def _accept(self) -> None:
        if self.evidence and self._suggested:
            self._answers = {**self._suggested, **self._answers}
            self._go_to_step(next((n for n in range(len(self._steps)) if n not in self._answers), len(self._steps) - 1))

    def _go_to_step(self, number: int) -> None:
        self._step = number
        self.list.clear()
        for n, step in enumerate(self._steps):
            given = next((f"{a.key}  {a.text}" for a in step.answers if a.value == self._answers.get(n)), "–")
            hint = f"  (suggested: {self._suggested[n]})" if n in self._suggested and n not in self._answers else ""
            self.list.addItem(f"{step.title}:  {given}{hint}")
        self._accept_button.setEnabled(bool(self._suggested.keys() - self._answers.keys()))
        self.list.setCurrentRow(number)
        clear(self._choices)
        for answer in self._steps[number].answers:
            option = QToolButton()
            option.setText(unmnemonic(f"{answer.key} · {answer.text[:24]}"))
            option.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            option.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
            option.setMinimumWidth(70)
            option.setFixedHeight(116)
            if answer.example:
                option.setIcon(QPixmap.fromImage(examples.drawn(answer.example)))
                option.setIconSize(QSize(examples.WIDTH, round(0.6 * examples.WIDTH)))
            else:
                option.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
            option.clicked.connect(lambda _=False, key=answer.key: self._answer(key))
            self._choices.addWidget(option)
        self._choices.addStretch()

    def _move_step(self, by: int) -> None:
        if self.evidence:
            self._go_to_step(min(max(self._step + by, 0), len(self._steps) - 1))

    def _move_photo(self, by: int) -> None:
        if self._queue:
            self._show(min(max(self._position + by, 0), len(self._queue) - 1))

    def _answer(self, key: int) -> None:
        answer = (
            next((each for each in self._steps[self._step].answers if each.key == key), None) if self.evidence else None
        )
        if answer is None:
            return
        self._answers[self._step] = answer.value
        if self._step + 1 < len(self._steps):
            self._go_to_step(self._step + 1)
        else:
            self._save()

    def _enter(self) -> None:
        if self.evidence:
            self._save()
        else:
            self.signpost.follow()

    def _save(self) -> None:
        evidence, protocol = self.evidence, self._protocol
        if evidence is None or protocol is None:
            return
        given = [(self._steps[n], value) for n, value in sorted(self._answers.items())]
        grades = {step.title: int(value) for step, value in given if not step.trait}
        traits = {step.trait: value for step, value in given if step.trait}
        if self.edit_in_place(
            lambda catalogue: scoring.record_score(catalogue, evidence.id, protocol, grades, **traits)
        ):
            if evidence.pigmentation not in (None, traits.get("pigmentation", evidence.pigmentation)):
                change = f"{evidence.pigmentation} to {traits['pigmentation']}"
                self.context.notice.emit(
                    f"You changed the pigmentation type of {evidence.title} from {change}.", "caution"
                )
            self._done.add(evidence.id)
            order = [*range(self._position + 1, len(self._queue)), *range(self._position)]
            self._show(next((n for n in order if self._queue[n] not in self._done), len(self._queue)))
