"""The option that corrects an estimate for missed matches."""

from collections.abc import Callable
from typing import Literal

from whaledesk.analysis.options.option import Answers, Combined, Option, either
from whaledesk.analysis.options.questions import Choice, Decimal, Text

ErrorRate = float | Literal["measured"]


def error_rate(most: float = 0.9, when: Callable[[Answers], bool] = lambda answers: True) -> Option[ErrorRate]:
    correction = Choice[ErrorRate | None](
        label="Missed matches",
        default=0.0,
        choices={"No correction": 0.0, "Measure by genotypes": "measured", "At a known rate": None},
        when=when,
    )
    rate = Decimal(label="Error rate", default=0.09, most=most, when=lambda answers: answers[correction] is None)

    def chosen(answers: Answers) -> ErrorRate:
        found = answers[correction]
        return answers[rate] if found is None else found

    flag = Text[ErrorRate](
        flag="error-rate",
        default=0.0,
        read=lambda text: "measured" if text == "measured" else rate.parse(text),
        metavar="E",
        help="The share of matches missed, or the word measured to take it from the catalogue's genotypes.",
    )
    return either(Combined([correction, rate], chosen), flag)
