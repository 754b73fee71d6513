"""The questions asked of each photo, with a drawn example of each answer."""

from dataclasses import dataclass
from functools import cache

from PIL import Image, ImageDraw
from PySide6.QtGui import QImage

from whaledesk.catalogue.photos.protocols import Protocol
from whaledesk.catalogue.records.values import PARTS
from whaledesk.imaging.sketch import Faults, sketch_fluke

WIDTH = 132

_TYPES = ("Cannot be typed", "All white", "Mostly white", "Half and half", "Mostly black", "All black")
_DISTINCTIVENESS = ("Plain", "Slightly marked", "Marked", "Well marked", "Unmistakable")


@dataclass(frozen=True)
class Example:
    pigmentation: int = 3
    faults: Faults | None = None
    part: str = "whole"


@dataclass(frozen=True)
class Answer:
    key: int
    value: int | str
    text: str
    example: Example | None


@dataclass(frozen=True)
class Step:
    """`trait` names the column of the photo that a step fills, where it is not a grade of quality."""

    title: str
    answers: list[Answer]
    trait: str | None = None


def steps(protocol: Protocol, feature: str) -> list[Step]:
    found = []
    for criterion in protocol.criteria:
        answers = []
        for grade, text in enumerate(criterion.grades, 1):
            share = (grade - 1) / (len(criterion.grades) - 1)
            severity = (share if protocol.best == "low" else 1 - share) * (1 if len(criterion.drawing) == 1 else 0.8)
            example = (
                Example(faults=Faults(**dict.fromkeys(criterion.drawing, severity))) if criterion.drawing else None
            )
            answers.append(Answer(grade, grade, text, example))
        found.append(Step(criterion.name, answers))
    if feature == "fluke":
        types = [
            Answer(n, n, text, Example(n, Faults(tilt=0.9, dark=0.9) if n == 0 else None))
            for n, text in enumerate(_TYPES)
        ]
        parts = [
            Answer(n, part, f"{part.capitalize()}{'' if n == 1 else ' only'}", Example(part=part))
            for n, part in enumerate(PARTS, 1)
        ]
        found += [Step("Pigmentation type", types, "pigmentation"), Step("Part visible", parts, "part")]
    return [
        *found,
        Step(
            "Distinctiveness",
            [Answer(n, n, text, None) for n, text in enumerate(_DISTINCTIVENESS, 1)],
            "distinctiveness",
        ),
    ]


@cache
def drawn(example: Example) -> QImage:
    faults = Faults(submerged=0.85) if example.part == "edge" else example.faults
    picture = sketch_fluke(7, example.pigmentation, faults, width=2 * WIDTH)
    if example.part in ("left", "right"):
        hidden = Image.new("L", picture.size)
        left = picture.width // 2 if example.part == "left" else 0
        ImageDraw.Draw(hidden).rectangle((left, 0, left + picture.width // 2, picture.height), 255)
        picture.paste(sketch_fluke(7, 3, Faults(submerged=2), width=2 * WIDTH), mask=hidden)
    return QImage(
        picture.tobytes(), picture.width, picture.height, 3 * picture.width, QImage.Format.Format_RGB888
    ).copy()
