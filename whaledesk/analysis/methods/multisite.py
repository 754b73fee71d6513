"""Abundance in each season from the overlap between sites, beside POPAN's."""

import itertools
from collections import Counter
from dataclasses import dataclass, field, replace

from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress, portion, silent
from whaledesk._words import counted
from whaledesk.analysis.methods import popan
from whaledesk.analysis.methods.declaration import Abundances, Method
from whaledesk.analysis.methods.outcome import Outcome, judged, refused
from whaledesk.analysis.options.option import Combined, asked
from whaledesk.analysis.options.questions import (
    POOLING,
    Areas,
    Choice,
    Decimal,
    Limit,
    seed,
)
from whaledesk.analysis.selection.sources import Request, load_study
from whaledesk.analysis.selection.study import Study
from whaledesk.analysis.verdict import FEWEST_MATCHES
from whaledesk.estimation import Estimate, Multisite, MultisitePriors, estimate_multisite
from whaledesk.findings import about_evidence, about_places

KIND = "multisite"
_Counts = Counter[tuple[str, ...]]
SITES = Areas(
    label="Sites",
    flag="sites",
    required=True,
    hint="Choose two to five",
    help=f"Two to five regions or groups. {POOLING}",
)
_BOUND = Limit(
    label="Upper bound",
    flag="max-n",
    unset="Automatic",
    most=10**6,
    step=10,
    help="The upper bound of abundance. Unless it is given, it is chosen from the counts.",
)
_OWN_PRIORS = Choice(label="Priors", default=False, choices={"The usual": False, "My own": True})


def _prior(label: str, flag: str, default: float, least: float, most: float, help: str) -> Decimal:
    return Decimal(
        label=label, flag=flag, default=default, least=least, most=most, help=help, when=lambda a: a[_OWN_PRIORS]
    )


_USUAL = MultisitePriors()
_PRIORS = (
    _prior("SD of a site", "site-sd", _USUAL.site_sd, 0.01, 10, "The prior SD of a site's effect."),
    _prior("SD of a pair", "interaction-sd", _USUAL.interaction_sd, 0.01, 10, "The prior SD of a pair's effect."),
    _prior(
        "A pair interacts",
        "interaction-probability",
        _USUAL.interaction_probability,
        0,
        1,
        "The prior chance that a pair interacts.",
    ),
)


@dataclass(frozen=True)
class Options:
    sites: tuple[str, ...] = asked(SITES)
    max_n: int | None = asked(_BOUND)
    priors: MultisitePriors = asked(
        Combined([_OWN_PRIORS, *_PRIORS], lambda a: MultisitePriors(*(a[p] for p in _PRIORS)))
    )
    seed: int = asked(seed("the sampler"))
    beside_popan: bool = True


@dataclass(frozen=True)
class Season:
    """`counts` are the whales seen at exactly each set of sites. With none at two sites there is no `estimate`."""

    occasion: int
    counts: tuple[tuple[tuple[str, ...], int], ...]
    estimate: Multisite | None

    @property
    def seen(self) -> int:
        return sum(count for _, count in self.counts)

    @property
    def abundance(self) -> Estimate:
        return self.estimate.abundance if self.estimate else Estimate()


@dataclass(frozen=True)
class Result:
    seasons: tuple[Season, ...]
    popan: dict[int, Estimate] = field(default_factory=dict)

    @property
    def latest(self) -> Season | None:
        """The last season with enough whales at several sites to be quoted."""
        enough = [each for each in self.seasons if each.estimate and each.estimate.shared >= FEWEST_MATCHES]
        return enough[-1] if enough else None

    def abundances(self) -> Abundances:
        latest = self.latest
        return [(each.occasion, each.abundance) for each in self.seasons if latest and each.occasion <= latest.occasion]


def analyse(request: Request, options: Options, progress: Progress = silent) -> Outcome[Options, Result]:
    if not 2 <= len(options.sites) <= 5 or len(set(options.sites)) < len(options.sites):
        raise WhaledeskError("Name two to five different sites. Pool neighbouring ones if there are more.")
    study, counts = (_from_mark_file if request.is_mark_file else _from_sightings)(request, options.sites)
    if not counts:
        return refused(KIND, study.provenance, options, [about_evidence.nothing_left()])
    busiest = max(counts, key=lambda occasion: counts[occasion].total())
    if options.max_n is not None and options.max_n <= counts[busiest].total():
        raise WhaledeskError(
            f"The upper bound of {options.max_n:,} must be above the {counted(counts[busiest].total(), 'whale')} seen "
            f"in {busiest}. Raise it, or leave it out."
        )
    seasons = []
    for n, (occasion, found) in enumerate(counts.items()):
        progress(0.8 * n / len(counts), f"Estimating {occasion}")
        estimate = None
        if any(len(sites) > 1 for sites in found):
            estimate = estimate_multisite(
                options.sites, found, max_n=options.max_n, priors=options.priors, seed=options.seed
            )
        seasons.append(Season(occasion, tuple(sorted(found.items())), estimate))
    apart = [season.occasion for season in seasons if not season.estimate]
    no_overlap = about_places.seasons_without_overlap(apart)
    if (quotable := Result(tuple(seasons)).latest) is None:
        reason = about_places.no_season_with_overlap(FEWEST_MATCHES, study.provenance.unit)
        counted_only = Result(tuple(replace(season, estimate=None) for season in seasons))
        return refused(KIND, study.provenance, options, [reason], counted_only)
    beside, notes = {}, [no_overlap] if apart else []
    if options.beside_popan and not request.is_mark_file and len(seasons) > 1:
        other = popan.analyse_study(study, popan.Options(), portion(progress, 0.8, 1))
        beside = other.result.abundance if other.result else {}
        notes += [each.about("POPAN" if other.result else "POPAN gives no estimate") for each in other.grounds]
    by_season = {s.occasion: [f.about(s.occasion) for f in s.estimate.findings] for s in seasons if s.estimate}
    latest = by_season.pop(quotable.occasion)
    notes += itertools.chain(*by_season.values())
    return judged(
        KIND,
        study.provenance,
        options,
        Result(tuple(seasons), beside),
        [*latest, about_places.one_season_untested()],
        notes,
    )


METHOD = Method(
    kind=KIND,
    title="Multi-site estimate",
    options=Options,
    result=Result,
    analyse=analyse,
    abundance=Result.abundances,
    effort=False,
    regions=False,
)


def _from_sightings(request: Request, sites: tuple[str, ...]) -> tuple[Study, dict[int, _Counts]]:
    from whaledesk.analysis.methods.areas import study_of_areas

    found = study_of_areas(request, sites)
    visits = found.sightings.drop_duplicates(["season", "whale", "area"])
    bits = visits["area"].map({site: 1 << n for n, site in enumerate(sites)})
    counts: dict[int, _Counts] = {}
    codes = bits.groupby([visits["season"], visits["whale"]]).sum()
    for season, code in zip(codes.index.get_level_values(0).tolist(), codes.tolist(), strict=True):
        counts.setdefault(season, Counter())[tuple(s for n, s in enumerate(sites) if code >> n & 1)] += 1
    return found.study, counts


def _from_mark_file(request: Request, sites: tuple[str, ...]) -> tuple[Study, dict[int, _Counts]]:
    """Its columns are the sites of one season."""
    study, counts = load_study(request), _Counts()
    data = study.histories
    assert data is not None
    if len(data.occasions) != len(sites):
        raise WhaledeskError(
            f"{request.source.name} has {len(data.occasions)} columns, which are read as the sites of one season. "
            f"Name as many sites, not {len(sites)}."
        )
    for seen, count in zip(data.seen.tolist(), data.counts.tolist(), strict=True):
        counts[tuple(itertools.compress(sites, seen))] += count
    return study, {1: counts}
