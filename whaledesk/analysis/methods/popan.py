"""POPAN: the super-population, and abundance by occasion, averaged over models."""

from dataclasses import dataclass, replace

from whaledesk._progress import Progress, silent
from whaledesk.analysis import verdict
from whaledesk.analysis.methods.comparison import grounds, notes
from whaledesk.analysis.methods.declaration import Method
from whaledesk.analysis.methods.outcome import Outcome, judged, refused
from whaledesk.analysis.options.models import (
    Formula,
    Models,
    detection,
    held_fixed,
    survival,
)
from whaledesk.analysis.options.option import Answers, Combined, asked
from whaledesk.analysis.selection.inputs import Inputs, inputs_of
from whaledesk.analysis.selection.sources import Request, load_study
from whaledesk.analysis.selection.study import Study
from whaledesk.estimation import (
    CaptureHistories,
    Estimate,
    GoodnessOfFit,
    POPANAverage,
    POPANFit,
    POPANPopulation,
    Rank,
    average_popan,
    fit_popan_models,
    goodness_of_fit,
    rank_models,
)
from whaledesk.findings import Finding, about_assumptions, about_evidence

KIND = "popan"
_MODELS = Models(
    survival(), detection(), Formula("pent", "Entry, pent", "time", default="time"), usual="The eight models"
)


def _models(answers: Answers) -> tuple[tuple[str, str, str], ...]:
    return tuple((m.get("phi", "1"), m.get("p", "1"), m.get("pent") or "time") for m in _MODELS.value(answers))


@dataclass(frozen=True)
class Options:
    """Each model is formulas for phi, p and pent. With none, the eight are compared."""

    models: tuple[tuple[str, str, str], ...] = asked(Combined([_MODELS], _models))
    fixed: dict[str, float] = asked(held_fixed("phi=0.96"))


@dataclass(frozen=True)
class Result:
    """`ranks` are best first. `withheld` are the occasions whose abundance should not be quoted."""

    inputs: Inputs
    gof: GoodnessOfFit
    c_hat: float
    fits: tuple[POPANFit, ...]
    ranks: tuple[Rank, ...]
    average: POPANAverage
    withheld: tuple[int, ...]

    @property
    def abundance(self) -> dict[int, Estimate]:
        total = self.average.total
        pairs = zip(total.occasions, total.abundance, strict=True)
        return {occasion: Estimate() if occasion in self.withheld else each for occasion, each in pairs}


def analyse(request: Request, options: Options, progress: Progress = silent) -> Outcome[Options, Result]:
    return analyse_study(load_study(request), options, progress)


def analyse_study(study: Study, options: Options, progress: Progress = silent) -> Outcome[Options, Result]:
    data, provenance = study.histories, study.provenance
    if (reasons := verdict.shortcomings(data, provenance.unit)) or data is None:
        return refused(KIND, provenance, options, reasons)
    gof = goodness_of_fit(data)
    c_hat = max(gof.c_hat or 1.0, 1.0)
    chosen = [options.models] if options.models else []
    fits = fit_popan_models(data, *chosen, fixed=options.fixed, c_hat=c_hat, progress=progress)
    ranks = rank_models(fits)
    if not any(rank.weight for rank in ranks):
        reason = about_evidence.no_popan_converged()
        return refused(KIND, provenance, options, [reason])
    average = average_popan(fits)
    if not average.total.superpopulation.is_informative:
        reason = about_evidence.no_limits_on_superpopulation()
        return refused(KIND, provenance, options, [reason])
    pairs = zip(data.occasions, average.total.abundance, strict=True)
    vague = [occasion for occasion, each in pairs if each.estimate is not None and not each.is_informative]
    withheld = sorted({*vague, *verdict.thin_occasions(data, [Estimate()] * len(data.occasions))})
    result = Result(inputs_of(data), gof, c_hat, fits, ranks, average, tuple(withheld))
    cautions = [*verdict.unlinked(data, provenance.unit), *_cautions(data, gof, options), *average.findings]
    return judged(KIND, provenance, options, result, cautions, notes(fits, ranks, withheld))


METHOD = Method(
    kind=KIND,
    title="POPAN super-population",
    options=Options,
    result=Result,
    analyse=analyse,
    abundance=lambda result: [*result.abundance.items(), (None, result.average.total.superpopulation)],
)


def without_numbers(fit: POPANFit) -> POPANFit:
    def blank(numbers: POPANPopulation) -> POPANPopulation:
        none, births = Estimate(), (Estimate(),) * len(numbers.births)
        return replace(
            numbers,
            superpopulation=none,
            gross_superpopulation=none,
            abundance=(none, *births),
            births=births,
            gross_births=births,
        )

    return replace(fit, total=blank(fit.total), groups={name: blank(each) for name, each in fit.groups.items()})


def _cautions(data: CaptureHistories, gof: GoodnessOfFit, options: Options) -> list[Finding]:
    found = grounds(data, options.fixed)
    if verdict.significant(gof.test3sr.p_one_sided):
        found.append(about_assumptions.transients_in_popan())
    if verdict.significant(gof.test2ct.p_two_sided) or verdict.significant(gof.heterogeneity.overall.p):
        found.append(about_assumptions.unequal_in_popan())
    return found
