"""Any method's abundance, scaled up for the animals that are too plain to identify."""

from dataclasses import dataclass, field

import msgspec

from whaledesk._progress import Progress, silent
from whaledesk.analysis.abundance.run import Run
from whaledesk.analysis.abundance.settings import Settings
from whaledesk.analysis.methods.declaration import ABUNDANCE, Abundances, AnyMethod
from whaledesk.analysis.methods.marking import Marking, Share
from whaledesk.analysis.methods.outcome import AnyOutcome, Outcome, judged, refused
from whaledesk.analysis.selection.sources import Request, load_study
from whaledesk.estimation import Estimate, include_unmarked
from whaledesk.findings import about_marking

KIND = "unmarked"


@dataclass(frozen=True)
class Options:
    """`options` are those of the `method`, or None for its defaults."""

    method: str = ABUNDANCE.kind
    options: object = None
    marking: Marking = field(default_factory=Marking)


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


def analyse(
    request: Request, options: Options, method: AnyMethod | None, progress: Progress = silent
) -> Outcome[Options, Result]:
    """`method` is the one that the options name, or None for the abundance report."""
    base, marked = _of_marked(options.marking.narrowed(request), method, options.options, progress)
    if base.verdict == "insufficient":
        return refused(KIND, base.provenance, options, base.grounds)
    share = options.marking.measured(request, base.provenance.selection)
    lines = tuple(Line(at, each, include_unmarked(each, share.value)) for at, each in marked)
    if not any(line.total.estimate for line in lines):
        return refused(KIND, base.provenance, options, [about_marking.nothing_to_correct(), *base.grounds])
    result = Result(share, lines, msgspec.json.encode(base).decode())
    return judged(KIND, base.provenance, options, result, [*base.grounds, *share.findings], base.remarks)


def _of_marked(
    request: Request, method: AnyMethod | None, options: object, progress: Progress
) -> tuple[Run | AnyOutcome, Abundances]:
    if method is None:
        from whaledesk.analysis.abundance import estimating

        run = estimating.analyse(
            load_study(request), options if isinstance(options, Settings) else Settings(), progress
        )
        return run, run.totals
    outcome = method.analyse(request, options or method.options(), progress)
    return outcome, method.abundance(outcome.result) if method.abundance and outcome.result else ()
