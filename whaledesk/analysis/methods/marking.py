"""The share of animals that are distinctive enough to identify, and how it is asked for."""

import re
from dataclasses import dataclass, replace

from whaledesk._errors import WhaledeskError
from whaledesk._words import counted, quoted
from whaledesk.analysis.options.option import Answers, Combined
from whaledesk.analysis.options.questions import (
    Choice,
    Text,
    Whole,
)
from whaledesk.analysis.selection.selection import Selection
from whaledesk.analysis.selection.sources import Request, load_observations
from whaledesk.estimation import Estimate, marked_share
from whaledesk.findings import Finding, Warned, about_marking

SCORES = "scores"
_COUNTS = re.compile(r"([0-9]{1,9})\s*(?:/|of)\s*([0-9]{1,9})")
_VALUE = re.compile(r"([0-9]*\.?[0-9]+)(?:\s*(?:±|\+/?-)\s*([0-9]*\.?[0-9]+))?")
_FEWEST_EXAMINED = 50
_MOST_UNSCORED = 0.2


@dataclass(frozen=True)
class Marking:
    """`share` is "scores", counts like 120/150, or a value like 0.8 ± 0.03. A score of `least` is marked."""

    share: str = SCORES
    least: int = 3

    def narrowed(self, request: Request) -> Request:
        """The request for the marked animals alone. A share that cannot be used is refused before any work."""
        if self.share != SCORES:
            self.given()
            return request
        if request.catalogue() is None:
            raise WhaledeskError(
                f"{request.source.name} has no distinctiveness scores, which only a catalogue keeps. "
                "Give the share that is marked as counts, like 120/150."
            )
        return replace(request, least_distinctiveness=self.least)

    def measured(self, request: Request, selection: Selection | None) -> "Share":
        return (
            self.given() if self.share != SCORES or selection is None else _from_scores(request, selection, self.least)
        )

    def given(self) -> "Share":
        if counts := _COUNTS.fullmatch(self.share.strip()):
            marked, examined = map(int, counts.groups())
            return Share(marked_share(marked, examined), marked, examined, findings=_few(examined))
        value = _VALUE.fullmatch(self.share.strip())
        if not value or not 0 < float(value[1]) <= 1 or float(value[2] or 0) >= 0.5:
            raise WhaledeskError(
                f"{quoted(self.share)} is not a share of marked animals. Write counts like 120/150, or a value up to 1 "
                "with its standard error, like 0.8+-0.03."
            )
        exact = about_marking.share_taken_as_exact()
        return Share(
            Estimate(float(value[1]), float(value[2] or 0) or None), findings=() if float(value[2] or 0) else (exact,)
        )


@dataclass(frozen=True)
class Share(Warned):
    """`seasons` has the animals marked and examined in each, where they were counted from scores."""

    value: Estimate
    marked: int | None = None
    examined: int | None = None
    seasons: tuple[tuple[int, int, int], ...] = ()


_SOURCE = Choice(
    label="Plain animals",
    default="",
    choices={"Not counted": "", "Add, by their scores": SCORES, "Add, by a known share": "given"},
    help="Animals too plain to identify are missing from every estimate. Their share can come from the "
    "distinctiveness scores of this catalogue's photos, if plain animals were photographed and scored too.",
)
_LEAST = Choice(
    label="Marked from",
    default=Marking.least,
    choices={"2, slightly marked": 2, "3, marked": 3, "4, well marked": 4, "5, unmistakable": 5},
    when=lambda answers: answers[_SOURCE] == SCORES,
)
_LEAST_FLAG = Whole(flag="least-distinctiveness", default=Marking.least, help="The lowest score that counts as marked.")
SHARE = Text(
    label="Share marked",
    flag="marked",
    default="",
    read=str,
    hint="Like 120/150, or 0.8+-0.03",
    metavar="SHARE",
    when=lambda answers: answers[_SOURCE] == "given",
    help="The marked animals out of all those examined, such as 120/150, or their share and its standard error, such "
    "as 0.8+-0.03. The word scores takes it from the catalogue's distinctiveness scores.",
)


def _marking(answers: Answers) -> Marking | None:
    if _LEAST_FLAG in answers and answers[SHARE] != SCORES:
        raise WhaledeskError("--least-distinctiveness is for a share that comes from scores. Add --marked scores.")
    if SHARE in answers:
        return Marking(answers[SHARE], answers[_LEAST_FLAG])
    return Marking(SCORES, answers[_LEAST]) if answers[_SOURCE] else None


# None where there is to be no correction.
MARKING = Combined([_SOURCE, _LEAST, SHARE, _LEAST_FLAG], _marking)


def _from_scores(request: Request, selection: Selection, least: int) -> Share:
    from whaledesk.analysis.selection.distinctiveness import Distinctiveness

    catalogue = request.catalogue()
    assert catalogue is not None
    sample = Distinctiveness(catalogue, load_observations(request), selection, least).sample(selection)
    marked, examined = int(sample["marked"].sum()), int(sample["scored"].sum())
    if not marked:
        raise WhaledeskError(
            f"None of the {counted(examined, 'scored sighting')} in this selection has a distinctiveness of {least} or "
            "more. Score its photos, lower the limit, or give the share as a number."
        )
    days, seasons = (sample.groupby(key)[["marked", "scored"]].sum() for key in ("date", "season"))
    cautions = list(_few(examined))
    if (unscored := len(sample) - examined) > _MOST_UNSCORED * len(sample):
        cautions.append(about_marking.distinctiveness_unscored(unscored, len(sample)))
    if marked == examined:
        cautions.append(about_marking.all_marked())
    if selection.sex:
        cautions.append(about_marking.share_of_both_sexes())
    by_season = tuple((int(at), int(some), int(every)) for at, some, every in seasons.itertuples() if every)
    return Share(marked_share(days["marked"], days["scored"]), marked, examined, by_season, findings=tuple(cautions))


def _few(examined: int) -> tuple[Finding, ...]:
    few = about_marking.few_examined(examined)
    return (few,) if examined < _FEWEST_EXAMINED else ()
