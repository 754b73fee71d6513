"""Chapman's estimate from two occasions, by each feature, with the corrections for missed matches."""

import re
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress, silent
from whaledesk._words import listed, quoted
from whaledesk.analysis import verdict
from whaledesk.analysis.methods.declaration import Method
from whaledesk.analysis.methods.features import Feature, describe_features, sightings_by_feature
from whaledesk.analysis.methods.outcome import Outcome, judged, refused
from whaledesk.analysis.options.missed_matches import ErrorRate, error_rate
from whaledesk.analysis.options.option import asked
from whaledesk.analysis.options.questions import (
    Decimal,
    Text,
)
from whaledesk.analysis.selection.sources import Request, load_study
from whaledesk.analysis.selection.study import Study
from whaledesk.analysis.verdict import FEWEST_MATCHES
from whaledesk.estimation import CaptureHistories, Chapman, EstimationError, chapman
from whaledesk.findings import Warned, about_evidence, about_samples

if TYPE_CHECKING:
    import pandas as pd

KIND = "two_samples"
_Samples = dict[str | None, tuple["pd.DataFrame", "pd.DataFrame"]]


def _read_pair(text: str) -> tuple[int, int] | None:
    found = re.fullmatch(r"\s*([0-9]{1,6})(?:\s*[-–,;]\s*|\s+and\s+|\s+)([0-9]{1,6})\s*", text)
    if text.strip() and not found:
        raise ValueError(f"{quoted(text)} is not a pair of occasions. Write it like 2015, 2016.")
    return (int(found[1]), int(found[2])) if found else None


_PAIR = Text(
    label="The pair",
    flag="pair",
    default=None,
    read=_read_pair,
    hint="Latest two, or like 2015, 2016",
    metavar="A,B",
    help="The two occasions. Unless they are given, they are the latest two.",
)
ERROR_RATE = error_rate()
_SURVIVAL = Decimal(
    label="Yearly survival",
    default=0.96,
    least=0.01,
    help="Used only for the size of the catalogue allowing for deaths.",
)


@dataclass(frozen=True)
class Options:
    pair: tuple[int, int] | None = asked(_PAIR)
    error_rate: ErrorRate = asked(ERROR_RATE)
    survival: float = asked(_SURVIVAL)


@dataclass(frozen=True)
class Sample(Warned):
    """Animals (n), identifications (s) and matches (m). With no `estimate`, the findings say why."""

    feature: str | None
    n1: int
    s1: int
    n2: int
    s2: int
    m: int
    estimate: Chapman | None = None


@dataclass(frozen=True)
class DoubleMark:
    """Two estimates whose first sample is the whales that showed both a dorsal fin and a fluke."""

    dorsal: Sample
    fluke: Sample


@dataclass(frozen=True)
class Result:
    """`by_feature` is corrected by each feature's measured error rate, and `chosen` as the options ask."""

    pair: tuple[int, int]
    chosen: Sample
    by_feature: tuple[Sample, ...] = ()
    double_marks: tuple[DoubleMark, ...] = ()
    features: tuple[Feature, ...] = ()


def analyse(request: Request, options: Options, progress: Progress = silent) -> Outcome[Options, Result]:
    if options.error_rate != "measured" and not 0 <= options.error_rate < 1:
        raise WhaledeskError(f"The error rate is a share from 0 to below 1, such as 0.09, not {options.error_rate:g}.")
    study = load_study(request)
    data, provenance = study.histories, study.provenance
    if data is None or len(data.occasions) < 2:
        reason = about_samples.one_sample(provenance.unit) if data else about_evidence.nothing_left()
        return refused(KIND, provenance, options, [reason])
    pair = _pair(data, options, provenance.unit)
    first, second = map(data.occasions.index, pair)
    if reasons := verdict.removed(data, first, second):
        return refused(KIND, provenance, options, reasons)
    progress(0.5, "Comparing the features")
    result = _from_histories(data, pair, options) if study.sightings is None else _from_sightings(study, pair, options)
    if (estimate := result.chosen.estimate) is None:
        return refused(KIND, provenance, options, result.chosen.findings, result)
    apart = data.intervals[first:second].sum()
    notes, cautions = [], [*verdict.far_apart(apart, provenance.time_unit), *estimate.findings]
    cautions.append(about_samples.two_samples_untested())
    if options.pair is None and len(data.occasions) > 2:
        notes.append(about_samples.latest_pair_used(pair, provenance.unit))
    notes += [f.about(f"By {each.name}") for each in result.features if each.missed for f in each.missed.findings]
    return judged(KIND, provenance, options, result, cautions, notes)


METHOD = Method(
    kind=KIND,
    command="chapman",
    title="Chapman estimate",
    options=Options,
    result=Result,
    analyse=analyse,
    abundance=lambda result: [(None, found.abundance)] if (found := result.chosen.estimate) else [],
)


def _pair(data: CaptureHistories, options: Options, unit: str) -> tuple[int, int]:
    first, second = sorted(options.pair or data.occasions[-2:])
    if first == second or not {first, second} <= set(data.occasions):
        raise WhaledeskError(f"Name two different {unit}s from {listed(data.occasions, 30)}.")
    return first, second


def _from_histories(data: CaptureHistories, pair: tuple[int, int], options: Options) -> Result:
    first, second = (data.seen[:, data.occasions.index(occasion)] for occasion in pair)
    n1, n2, m = (int(data.counts @ seen) for seen in (first, second, first & second))
    return Result(pair, _estimated(Sample(None, n1, n1, n2, n2, m), _rate(options, None, {})))


def _from_sightings(study: Study, pair: tuple[int, int], options: Options) -> Result:
    from whaledesk.analysis.selection.occasions import occasion_of

    selection, periods = study.provenance.selection, study.provenance.periods
    assert selection is not None
    assert study.observations is not None
    sightings = sightings_by_feature(study.observations, selection)
    features = describe_features(study.observations, sightings, options.survival)
    rates: dict[str | None, float] = {e.name: e.missed.rate.estimate or 0.0 for e in features if e.missed}
    samples: _Samples = {}
    for name, kept in sightings.items():
        occasion = occasion_of(kept["date"], periods) if periods else kept["season"]
        samples[name] = kept[occasion == pair[0]], kept[occasion == pair[1]]
    counts = {name: _count(name, *each) for name, each in samples.items()}
    return Result(
        pair,
        _estimated(counts[selection.feature], _rate(options, selection.feature, rates)),
        tuple(_estimated(each, rates.get(name, 0.0)) for name, each in counts.items()),
        tuple(filter(None, (_double_mark(name, samples, rates) for name in samples if name and "dorsal" in name))),
        features,
    )


def _rate(options: Options, feature: str | None, measured: dict[str | None, float]) -> float:
    if options.error_rate != "measured":
        return options.error_rate
    if feature not in measured:
        raise WhaledeskError(
            f"An error rate can be measured only for {listed(measured, joiner='or')}. Select that feature."
            if measured
            else "No whale was both biopsied and photographed on two days, so no error rate can be measured. "
            "Give the rate as a number."
        )
    return measured[feature]


def _count(feature: str | None, first: "pd.DataFrame", second: "pd.DataFrame") -> Sample:
    (n1, s1), (n2, s2) = (
        (each["whale"].nunique(), len(each.drop_duplicates(["whale", "date"]))) for each in (first, second)
    )
    return Sample(feature, n1, s1, n2, s2, len(set(first["whale"]) & set(second["whale"])))


def _estimated(sample: Sample, rate: float) -> Sample:
    try:
        found = chapman(sample.n1, sample.n2, sample.m, s1=sample.s1, s2=sample.s2, error_rate=rate)
    except EstimationError as error:
        return replace(sample, findings=(about_evidence.cannot_be_fitted(error),))
    if sample.m < FEWEST_MATCHES:
        reason = about_samples.too_few_in_common(sample.m)
        return replace(sample, findings=(reason,))
    return replace(sample, estimate=found)


def _double_mark(dorsal: str, samples: _Samples, rates: dict[str | None, float]) -> DoubleMark | None:
    if "fluke" not in samples:
        return None
    whale_of = samples[None][0].set_index("id")["whale"]
    whales = {name: samples[name][0]["id"].map(whale_of) for name in (dorsal, "fluke")}
    if not (both := set(whales[dorsal].dropna()) & set(whales["fluke"])):
        return None
    found = []
    for name, real in whales.items():
        first, second = samples[name]
        matched = real[real.isin(both) & first["whale"].isin(second["whale"])].nunique()
        # Two features identify the first sample, so it needs no correction: one identification a whale gives none.
        sample = replace(_count(name, first, second), n1=len(both), s1=len(both), m=matched)
        found.append(_estimated(sample, rates.get(name, 0.0)))
    return DoubleMark(*found)
