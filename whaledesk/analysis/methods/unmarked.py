"""Any method's abundance, scaled up for the animals that are too plain to identify."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import msgspec

from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress, silent
from whaledesk._words import counted, quoted
from whaledesk.analysis import methods
from whaledesk.analysis.abundance.run import Run, Settings
from whaledesk.analysis.methods.outcome import Outcome, judged, refused
from whaledesk.analysis.selection.selection import Selection
from whaledesk.analysis.selection.sources import Request, load_observations, load_study
from whaledesk.estimation import Estimate, include_unmarked, marked_share
from whaledesk.findings import Finding, Warned, about_marking

KIND, SCORES, REPORT = "unmarked", "scores", "abundance"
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


@dataclass(frozen=True)
class Options:
    """`options` are those of the `method`, or None for its defaults."""

    method: str = REPORT
    options: Any = None
    marking: Marking = Marking()


@dataclass(frozen=True)
class Line:
    """With no `occasion`, it is one estimate for the whole study."""

    occasion: int | None
    marked: Estimate
    total: Estimate


@dataclass(frozen=True)
class Result:
    """`base` is the analysis of the marked animals as JSON, since its type depends on the method."""

    share: Share
    lines: tuple[Line, ...]
    base: str


def analyse(request: Request, options: Options, progress: Progress = silent) -> Outcome[Options, Result]:
    narrowed = options.marking.narrowed(request)
    base: Run | Outcome[Any, Any]
    if options.method == REPORT:
        from whaledesk.analysis.abundance import estimating

        base = estimating.analyse(load_study(narrowed), options.options or Settings(), progress)
    else:
        method = methods.module(options.method)
        base = method.analyse(narrowed, options.options or method.Options(), progress)
    if base.verdict == "insufficient":
        return refused(KIND, base.provenance, options, base.grounds)
    share = options.marking.measured(request, base.provenance.selection)
    lines = tuple(Line(at, each, include_unmarked(each, share.value)) for at, each in _estimates(base).items())
    if not any(line.total.estimate for line in lines):
        return refused(KIND, base.provenance, options, [about_marking.nothing_to_correct(), *base.grounds])
    result = Result(share, lines, msgspec.json.encode(base).decode())
    return judged(KIND, base.provenance, options, result, [*base.grounds, *share.findings], base.remarks)


def base_of(options: Options, result: Result) -> Run | Outcome[Any, Any]:
    if options.method == REPORT:
        return msgspec.json.decode(result.base, type=Run)
    method = methods.module(options.method)
    return msgspec.json.decode(result.base, type=Outcome[method.Options, method.Result])  # type: ignore[name-defined]


def _estimates(base: Run | Outcome[Any, Any]) -> Mapping[Any, Estimate]:
    """By occasion, with the estimate that the method itself leads with last."""
    if isinstance(base, Run):
        return dict(base.totals)
    result: Any = base.result
    if base.kind == "two_samples":
        return {None: result.chosen.estimate.abundance}
    if base.kind == "multisite":
        return {each.occasion: each.abundance for each in result.seasons if each.occasion <= result.latest.occasion}
    if base.kind == "closed":
        return {None: result.average.total.abundance[0]}
    return result.abundance | ({None: result.average.total.superpopulation} if base.kind == "popan" else {})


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
