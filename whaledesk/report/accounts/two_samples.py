"""The account of a two-sample analysis."""

import statistics
from collections.abc import Sequence

from whaledesk._tables import Table, number
from whaledesk._words import counted, with_interval
from whaledesk.analysis.methods.features import Feature
from whaledesk.analysis.methods.outcome import Outcome
from whaledesk.analysis.methods.two_samples import METHOD, Options, Result, Sample
from whaledesk.estimation import Estimate
from whaledesk.figures.chart import Chart, Colour, Series
from whaledesk.report.abundance import tables
from whaledesk.report.accounts.common import (
    BARENDSE,
    Entry,
    Exhibit,
    Scaling,
    Telling,
    Titled,
    interval,
)

_COLOURS: tuple[Colour, ...] = ("main", "second", "third", "accent")
_METHOD = (
    "Abundance is Chapman's (n₁+1)(n₂+1)/(m+1) − 1, from n₁ and n₂ whales identified on two occasions and m on both, "
    "with a log-normal interval. A false-negative rate e corrects these to (n − e·s)/(1 − e) and m/(1 − e), where s "
    "counts identifications, one a whale a day. A feature's rate is the share of the resightings proved by genotype, "
    "with a usable photo of it each time, that its own matching missed."
)


def tell(outcome: Outcome[Options, Result], result: Result) -> Telling:
    provenance = outcome.provenance
    chosen, answer = result.chosen, None
    if found := chosen.estimate:
        size, animal = found.abundance, provenance.animal
        corrected = (
            f" That allows for {100 * found.error_rate:.1f} % of matches being missed; uncorrected it is "
            f"{with_interval(found.uncorrected)}."
        )
        answer = (
            f"About {size.estimate:,.0f} {animal}s",
            f"{counted(chosen.n1, animal)} {'was' if chosen.n1 == 1 else 'were'} identified "
            f"{provenance.when(result.pair[0])} and {chosen.n2:,} {provenance.when(result.pair[1])}, with "
            f"{chosen.m:,} in common. That gives {size.estimate:,.0f}. {interval(size)}"
            f"{corrected if found.error_rate else ''}",
        )
    samples = result.by_feature or [chosen]
    pages: dict[str, Sequence[Exhibit | None]] = {
        "Estimates": [_chart(samples), _estimates(samples), _double_marks(result)],
        "Features": [_missed(result.features), _recorded(result.features)],
        "Catalogue size": _sizes(result.features),
    }
    return Telling(result.pair, answer, pages, [_METHOD], [BARENDSE], Scaling("The two samples"))


def _name(feature: str | None) -> str:
    return feature.capitalize() if feature else "Any feature"


def _plain(sample: Sample) -> Estimate:
    return sample.estimate.uncorrected if sample.estimate else Estimate()


def _corrected(sample: Sample) -> Estimate:
    return sample.estimate.abundance if sample.estimate and sample.estimate.error_rate else Estimate()


def _chart(samples: Sequence[Sample]) -> Chart | None:
    shown: list[tuple[str, Colour, list[Estimate]]] = [
        ("Uncorrected", "main", list(map(_plain, samples))),
        ("Corrected for missed matches", "accent", list(map(_corrected, samples))),
    ]
    series = [
        Series(name, "points", [e.estimate for e in each], colour, [e.lower for e in each], [e.upper for e in each])
        for name, colour, each in shown
        if any(e.estimate for e in each)
    ]
    labels = [_name(sample.feature) for sample in samples]
    caption = "Abundance by each identification feature, with 95 % intervals."
    return Chart("By feature", caption, "Feature", "Abundance", range(len(labels)), labels, series) if series else None


def _estimates(samples: Sequence[Sample]) -> Titled:
    columns = {"Feature": [_name(each.feature) for each in samples]}
    columns |= {name: [number(getattr(each, name)) for each in samples] for name in ("n1", "s1", "n2", "s2", "m")}
    columns["Abundance"] = [with_interval(_plain(each)) for each in samples]
    columns["SE"] = [number(_plain(each).se, 1) for each in samples]
    if any(_corrected(each).estimate for each in samples):
        columns["e"] = [number((each.estimate and each.estimate.error_rate) or None, 3) for each in samples]
        columns["Corrected"] = [with_interval(_corrected(each)) for each in samples]
    caption = (
        "Animals identified on each occasion (n), identifications (s) and matches (m). An estimate needs three matches."
    )
    return Titled("Estimates", tables.by_columns(caption, columns))


def _double_marks(result: Result) -> Titled | None:
    rows = []
    for each in result.double_marks:
        fin, fluke = (
            sample.estimate.abundance if sample.estimate else Estimate() for sample in (each.dorsal, each.fluke)
        )
        ratio = fin.estimate / fluke.estimate if fin.estimate and fluke.estimate else None
        matches = f"{each.dorsal.m} and {each.fluke.m}"
        rows.append(
            [
                _name(each.dorsal.feature),
                str(each.dorsal.n1),
                matches,
                with_interval(fin),
                with_interval(fluke),
                number(ratio, 2),
            ]
        )
    caption = (
        "Estimates whose first sample is the whales that showed both features. A ratio well above 1 suggests that "
        "some whales seldom show their flukes. It has no standard error, so read it as a guide."
    )
    header = ["Fluke and", "n1", "Matches", "By the fin", "By the fluke", "Ratio"]
    return Titled("Double marks", Table(caption, header, "lrrrrr", rows)) if rows else None


def _missed(features: Sequence[Feature]) -> Titled | None:
    rows = [
        [_name(each.name), str(each.missed.opportunities), str(each.missed.missed), with_interval(each.missed.rate, 3)]
        for each in features
        if each.missed
    ]
    caption = "Resightings proved by genotype that a photo feature could have matched, and those that it missed."
    header = ["Feature", "Opportunities", "Missed", "False-negative rate"]
    return Titled("Missed matches", Table(caption, header, "lrrr", rows)) if rows else None


def _recorded(features: Sequence[Feature]) -> Titled | None:
    rows = [
        [
            _name(each.name),
            number(len(shares)),
            number(statistics.fmean(shares), 2),
            number(statistics.stdev(shares) if len(shares) > 1 else None, 2),
            number(shares.count(0)),
            number(shares.count(1)),
        ]
        for each in features
        if (shares := each.recorded)
    ]
    caption = "For whales seen on several days, the share of those days on which each feature was recorded."
    header = ["Feature", "Whales", "Mean share", "SD", "Never", "Always"]
    return Titled("The chance of recording a feature", Table(caption, header, "lrrrrr", rows)) if rows else None


def _sizes(features: Sequence[Feature]) -> list[Exhibit]:
    if not features:
        return []
    years = range(min(each.size.years[0] for each in features), max(each.size.years[-1] for each in features) + 1)
    survival, series, rows = features[0].size.survival, [], []
    for each, colour in zip(features, _COLOURS, strict=False):
        size = each.size
        series.append(Series(_name(each.name), "line", [None] * (size.years[0] - years[0]) + list(size.alive), colour))
        rows.append([_name(each.name), number(size.catalogued[-1]), number(series[-1].values[-1])])
    caption = (
        f"Catalogued whales expected to be alive, if {100 * survival:g} % survive each year. This counts known "
        "whales, not the population."
    )
    return [
        Chart("Catalogue size allowing for deaths", caption, "Year", "Whales", years, list(map(str, years)), series),
        Titled("Catalogue size", Table(caption, ["Feature", "Catalogued", f"Alive in {years[-1]}"], "lrr", rows)),
    ]


ENTRY = Entry(METHOD, tell)
