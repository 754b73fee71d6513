"""One photo, what it says about itself, and the animals marked in it."""

from typing import Any

import numpy as np
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QWidget

from whaledesk.catalogue.photos import crops
from whaledesk.catalogue.photos.evidence import Evidence, evidence_by
from whaledesk.catalogue.photos.fluke_index import LANDMARKS, Fluke
from whaledesk.catalogue.photos.originals import Picture
from whaledesk.catalogue.records.values import PARTS, PHOTO_FEATURES
from whaledesk.catalogue.review import identity
from whaledesk.imaging.decoding import Crop
from whaledesk.ui.photos.crop_view import CropView
from whaledesk.ui.photos.taking_away import take_away
from whaledesk.ui.services.context import Context
from whaledesk.ui.widgets.basics import button, choice, column, holding, label, pick, row, set_options, tooltip


class PhotoDetails(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._photo_id: int | None = None
        self._animals: list[Evidence] = []
        self.view = CropView(context.pictures)
        self.view.boxed.connect(self._boxed)
        self.view.pointed.connect(self._pointed)
        self._points: list[tuple[float, float]] = []
        self.pointing = button("Tips and notch", self._explain)
        self.pointing.setCheckable(True)
        self.pointing.setToolTip(tooltip("Correct the points from which the matcher traces the trailing edge."))
        self._name, self._facts, self._hint = (
            label(role="heading"),
            label(role="quiet", wrap=True),
            label(role="quiet", wrap=True),
        )
        self.animal = choice()
        self.animal.currentIndexChanged.connect(self._show_animal)
        self.traits = {
            "feature": choice((name.capitalize(), name) for name in PHOTO_FEATURES),
            "part": choice([("Part: not set", None), *((f"Part: {name}", name) for name in PARTS)]),
            "pigmentation": choice([("Type: not set", None), *((f"Type {n}", n) for n in range(6))]),
            "distinctiveness": choice([("Distinct: not set", None), *((f"Distinct: {n}", n) for n in range(1, 6))]),
        }
        for name, box in self.traits.items():
            box.setAccessibleName(name)
            box.activated.connect(lambda _, name=name: self._edit(**{name: self.traits[name].currentData()}))
        self.adding = button("Mark another", self._explain, symbol="plus")
        self.adding.setCheckable(True)
        rematch = button("Match again", self._rematch)
        rematch.setToolTip(tooltip("Takes this animal out of its sighting and its whale, and sends it back to review."))
        self.actions_row = row(
            button("Whole photo", lambda: self._edit(crop=None)),
            self.pointing,
            rematch,
            button("Unmark", self._unmark),
            None,
        )
        self._of_animal = holding(column(row(*self.traits.values()), self.actions_row))
        self.setLayout(
            column(
                self._name,
                (self.view, 1),
                self._facts,
                row((self.animal, 1), self.adding),
                self._of_animal,
                self._hint,
                spacing=6,
            )
        )

    @property
    def current(self) -> Evidence | None:
        return next((each for each in self._animals if each.id == self.animal.currentData()), None)

    def show_photo(self, id: int | None, record: dict[str, Any] | None) -> None:
        self.setEnabled(record is not None)
        if id != self._photo_id:
            self.view.viewpoint.reset()
            self.adding.setChecked(False)
        self._photo_id = id
        with self._context.catalogue.read() as connection:
            self._animals = sorted(evidence_by(connection, "photo", [id or 0]), key=lambda each: each.id)
        picture = Picture(record["sha256"], record["suffix"], record["file_name"]) if record else None
        self.view.show_picture(picture, "" if record else "Choose a photo.")
        self._name.setText(record["file_name"][:60] if record else "")
        self._facts.setText(_facts(record) if record else "")
        names = (
            f"{n}. {each.feature.capitalize()} of {each.whale or 'an unmatched animal'}"
            for n, each in enumerate(self._animals, 1)
        )
        set_options(self.animal, zip(names, (each.id for each in self._animals), strict=True))
        self._show_animal()

    def _show_animal(self) -> None:
        current = self.current
        self.view.show_animals(self._animals, current.id if current else None)
        self._of_animal.setEnabled(current is not None)
        for name, box in self.traits.items():
            pick(box, getattr(current, name, None))
        self.pointing.setChecked(False)
        self.pointing.setEnabled(current is not None and current.feature == "fluke")
        self._explain()
        self.view.points = ()
        if current and current.feature == "fluke":
            index = self._context.indexer.index
            self._context.tasks.start(
                self, lambda _: index.fluke(current), lambda fluke: self._show_tracing(current, fluke)
            )

    def _show_tracing(self, evidence: Evidence, fluke: Fluke | None) -> None:
        if fluke is None or evidence.picture is None or evidence is not self.current or self.pointing.isChecked():
            return
        crop = np.array(evidence.picture.crop or (0, 0, 1, 1))
        points = [point for name in LANDMARKS if (point := getattr(fluke.description, name))]
        self.view.points = (crop[:2] + crop[2:] * fluke.shares(points)).tolist()
        self.view.markings = [
            (QColor("#F0E442"), (crop[:2] + crop[2:] * fluke.shares(fluke.description.edge)).tolist())
        ]
        self.view.update()

    def _pointed(self, point: tuple[float, float]) -> None:
        if not self.pointing.isChecked():
            return
        self._points.append((round(point[0], 5), round(point[1], 5)))
        self.view.points, self.view.markings = self._points, ()
        self.view.update()
        if len(self._points) == len(LANDMARKS):
            self._edit(landmarks=dict(zip(LANDMARKS, self._points, strict=True)))

    def _explain(self) -> None:
        self._points = []
        if self.pointing.isChecked():
            self._hint.setText(
                "Click the left tip, the notch and the right tip, as seen with the trailing edge uppermost."
            )
            return
        new = self.adding.isChecked() or self.current is None
        self._hint.setText(f"Drag a box around {'an animal to mark it' if new else 'this animal to crop it'}.")

    def _boxed(self, crop: Crop) -> None:
        if (photo_id := self._photo_id) is None:
            return
        if self.current is not None and not self.adding.isChecked():
            self._edit(crop=crop)
            return
        self.adding.setChecked(False)
        feature = self.traits["feature"].currentData()
        if self._context.edit(lambda catalogue: crops.add_crop(catalogue, photo_id, feature, crop)):
            self.animal.setCurrentIndex(self.animal.count() - 1)

    def _edit(self, **values: Any) -> None:
        if current := self.current:
            self._context.edit(lambda catalogue: crops.edit_evidence(catalogue, [current.id], **values))

    def _rematch(self) -> None:
        if current := self.current:
            self._context.edit(lambda catalogue: identity.separate_evidence(catalogue, current.id))

    def _unmark(self) -> None:
        if current := self.current:
            take_away(self._context, self, [current], None)


def _facts(record: dict[str, Any]) -> str:
    position = "" if record["latitude"] is None else f"{record['latitude']:.4f}, {record['longitude']:.4f}"
    stars = {None: "", -1: "rejected"}.get(record["rating"], f"rated {record['rating']}")
    size = f"{record['width']} × {record['height']}"
    return " · ".join(
        filter(
            None,
            [
                record["taken_at"] or "No date",
                position,
                record["photographer"],
                record["camera"],
                size,
                stars,
                record["keywords"],
            ],
        )
    )
