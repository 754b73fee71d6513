"""Findings of the methods that compare places: multi-site, multistate and migration."""

from collections.abc import Sequence

from whaledesk._words import counted, listed
from whaledesk.findings.finding import worded

_UNEVEN = (
    "If some whales are easier to see than others at every site, the estimate is too low and the data seldom show it."
)
_NOT_IDENTIFIED = "Other probabilities fit as well as these, so they have no errors and should not be quoted."


@worded("insufficient", "too_few_matches")
def too_few_shared(shared: int, fewest: int, sites: Sequence[str], unit: str, animal: str) -> str:
    return (
        f"There are sightings in only 1 {unit}, with {counted(shared, animal)} seen at more than one of its "
        f"sites ({listed(sites)}). The multi-site estimate needs {fewest}. Match the sites against "
        f"each other, or add another {unit}."
    )


@worded("caution", "no_region")
def no_region(animals: int, animal: str) -> str:
    return f"{counted(animals, animal)} had no sighting in any region, and counted as unseen."


@worded("caution", "journeys_left_out")
def journeys_left_out(journeys: int) -> str:
    return (
        f"{counted(journeys, 'journey was', 'journeys were')} left out, because a whale seen at several "
        "destinations in one period counts only at the first."
    )


@worded("note", "abundance_withheld")
def seasons_without_overlap(seasons: Sequence[int]) -> str:
    return (
        f"In {listed(seasons, 30)} no whale was seen at more than one site, so the prior would be the answer and no "
        "estimate is given."
    )


@worded("insufficient", "too_few_matches")
def no_season_with_overlap(fewest: int, unit: str) -> str:
    return (
        f"No {unit} has {fewest} whales seen at more than one site, so the prior would be "
        "the answer. Survey the sites in the same season, and match them against each other."
    )


@worded("caution", "memory")
def memory() -> str:
    return (
        "Animals tend to go back to where they were before (the memory test), which the model does not allow "
        "for. Its moves are averages over animals with different habits, and its intervals are too narrow."
    )


@worded("caution", "few_moves")
def few_moves(states: Sequence[str], fewest: int) -> str:
    return (
        f"Fewer than {fewest} animals were seen again after being in {listed(states)}, so the moves "
        "from there are little more than a guess. Pool it with a neighbour."
    )


@worded("caution", "moves_confounded")
def moves_confounded() -> str:
    return (
        "Where an animal is next seen hardly depends on where it was. A state with few animals cannot then be "
        "told from one where they are hard to see, so do not rely on the moves or on abundance by state."
    )


@worded("caution", "uneven_intervals")
def uneven_intervals() -> str:
    return "The intervals differ in length, and a move is by the interval, however long that is."


@worded("caution", "imprecise")
def vague_moves(moves: Sequence[str]) -> str:
    return f"The data say little about the moves from {listed(moves, 4)}."


@worded("note", "unsurveyed_states")
def unsurveyed_states(gaps: Sequence[str]) -> str:
    return f"Nothing was seen in {listed(gaps)}, which is taken to mean that there was no survey."


@worded("note", "several_states")
def several_states(several: int, visits: int, unit: str) -> str:
    return (
        f"A whale was seen in more than one region within one {unit} {counted(several, 'time')}, out of "
        f"{visits:,}. It was put where it was seen on most days or, in a tie, first."
    )


@worded("caution", "too_few_matches")
def no_overlap(seen: int) -> str:
    return (
        "No animal was seen at more than one site, so the prior and the bound are the answer. "
        f"The data show only that there were at least {seen:,}: quote that, not the estimate."
    )


@worded("caution", "few_matches")
def few_shared(shared: int) -> str:
    return f"With {counted(shared, 'animal')} seen at several sites, the estimate is rough."


@worded("caution", "empty_sites")
def empty_sites(sites: Sequence[str]) -> str:
    return f"No animal was seen at {listed(sites)}, so the estimate rests on the rest."


@worded("caution", "two_sites")
def two_sites() -> str:
    return (
        "Two sites cannot show whether an animal seen at one is more or less likely to be seen at the other, "
        "so that comes from the prior. A third site would let the data speak."
    )


@worded("caution", "sampling_unsettled", "statistician")
def sampling_unsettled(draws: float, error: float) -> str:
    return (
        f"The sampling did not settle: {draws:,.0f} effective draws leave a Monte Carlo error "
        f"of {error:.1f} animals. Lower the bound, narrow the priors or pool sites."
    )


@worded("caution", "prior_decides")
def prior_decides(change: str, median: int, other: int) -> str:
    return (
        f"The prior shapes the answer: with the {change}, the median moves from {median:,} "
        f"to {other:,}. Report the priors with the estimate."
    )


@worded("caution", "not_converged")
def migration_not_converged() -> str:
    return "The fit did not converge. Do not rely on it; try the full likelihood, or pool areas or years."


@worded("caution", "boundary")
def everyone_identified() -> str:
    return (
        "The fit has every animal at a destination being identified in some period, which is a boundary and "
        "seldom true. Pool areas or years."
    )


@worded("caution", "boundary")
def routes_on_boundary(routes: str) -> str:
    return (
        f"The probability of {routes} reached a boundary (0 or 1), where the jackknife gives no error. "
        "A route that was never seen may still be used."
    )


@worded("caution", "few_moves")
def few_journeys(origins: Sequence[str], fewest: int) -> str:
    return (
        f"Fewer than {fewest} animals from {listed(origins)} were found again, so the estimates are rough. "
        "Pool neighbouring areas."
    )


@worded("caution", "no_errors")
def too_few_periods(fewest: int) -> str:
    return (
        f"There are no errors: the jackknife needs transitions in {fewest} periods or more, and in two "
        "for every destination. Lump fewer years, or pool areas."
    )


@worded("caution", "jackknife_failed", "statistician")
def jackknife_failed(failed: int, periods: int) -> str:
    return f"{failed} of {periods} jackknife fits did not converge, so the errors are uncertain."


@worded("caution", "few_occasions")
def few_periods(periods: int) -> str:
    return f"The errors rest on {counted(periods, 'period')}, so they are rough."


@worded("caution", "no_errors")
def single_period(origins: str) -> str:
    return f"There are no errors for {origins}, whose transitions all fall in one period."


@worded("caution", "fallback_method")
def fell_back_to_sites(sites: Sequence[str], unit: str, animal: str) -> str:
    return (
        f"With only one {unit}, the report falls back to the multi-site estimate, from the {animal}s shared "
        f"between {listed(sites)}. {_UNEVEN}"
    )


@worded("caution", "assumptions_untested")
def one_season_untested() -> str:
    return f"{_UNEVEN} Compare it with an estimate across seasons."


@worded("caution", "bound_decides")
def bound_decides(bound: int, upper: float, doubled: float | None) -> str:
    moved = ""
    if doubled is not None:
        moved = f": doubling it moves the top of the interval from {upper:,.0f} to {doubled:,.0f}"
    return f"The upper bound of {bound:,} shapes the answer{moved}. Keep it only if it is a known limit."


@worded("insufficient", "moves_confounded")
def too_many_destinations() -> str:
    return (
        f"There are more destinations than origins, so the probabilities are not identifiable. {_NOT_IDENTIFIED} "
        "Pool destinations until there are no more than origins."
    )


@worded("insufficient", "moves_confounded")
def origins_alike() -> str:
    return (
        "The origins behave alike, as far as these data show, and only their contrasts separate where animals "
        f"go from where they are identified. {_NOT_IDENTIFIED} Add an origin that differs, or pool destinations."
    )
