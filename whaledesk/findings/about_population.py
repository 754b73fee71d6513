"""Findings of the usual abundance analysis, whose model is of whales that differ."""

from collections.abc import Sequence

from whaledesk._words import counted, listed, one, quoted
from whaledesk.findings.finding import worded


@worded("caution", "catalogue_lags")
def catalogue_lags(occasion: int, new: int, expected: float, unit: str) -> str:
    found = f"only {counted(new, 'new animal')}" if new else "no new animal"
    return (
        f"The last {unit}, {occasion}, has {found}, where those before it suggest at least {expected:.0f}. Its new "
        "animals have probably not been catalogued yet, so it is given no number."
    )


@worded("caution", "latest_too_thin")
def latest_too_thin(occasions: Sequence[int], seen: int, known: int, lead: int, unit: str) -> str:
    named = listed(occasions) if unit == "season" else f"{unit}{'s' * (len(occasions) > 1)} {listed(occasions)}"
    return (
        f"The report leads with {lead}, because the sightings of {named} cannot support a number: "
        f"{counted(seen, 'animal')} in {occasions[-1]}, of which {known:,} had been seen before."
    )


@worded("caution", "few_seen_lately")
def few_seen_lately(occasion: int, animal: str, *, logged: bool) -> str:
    cause = "more than effort explains" if logged else "and no log shows that effort was lower"
    return (
        f"Far fewer {animal}s were seen in {occasion} than just before, {cause}. The model mostly takes them to have "
        "been missed. If they died or left instead, the estimate is too high; only later surveys can tell."
    )


@worded("caution", "changing_fast")
def changing_fast(*, rising: bool) -> str:
    way, side = ("rising", "higher") if rising else ("falling", "lower")
    return f"Numbers are {way} fast. The latest estimate leans on the earlier ones, so the truth may be {side} still."


@worded("caution", "changing_fast")
def may_have_turned(peak: int) -> str:
    return (
        f"The rise may have ended in {peak}. A fall since then is not yet clear, but the latest estimate leans on the "
        "earlier ones, so if there is one it is probably steeper than it looks."
    )


@worded("caution", "few_occasions")
def too_short(occasions: int, fewest: int, unit: str, animal: str) -> str:
    return (
        f"With only {occasions} {unit}s, {animal}s that are seldom seen or stay away for long have had little chance "
        f"to show themselves, so the estimate may be too low. It takes about {fewest} to tell."
    )


@worded("caution", "assumptions_untested")
def few_regulars(regulars: int, unit: str, animal: str) -> str:
    return (
        f"Only {counted(regulars, f'{animal} was', f'{animal}s were')} seen in three or more {unit}s, too few to show "
        "whether some are easier to see than others. The interval allows for that, but the estimate may be off."
    )


@worded("caution", "imprecise")
def only_lower_limit(lower: float, animal: str) -> str:
    return (
        f"The data say much more about how few {animal}s there can be than about how many. Rely on the lower limit, "
        f"{lower:,.0f}, more than on the estimate."
    )


@worded("note", "unequal_catchability")
def whales_differ(ratio: float, animal: str) -> str:
    return f"{_differ(ratio, animal)} The estimate allows for that."


@worded("caution", "unequal_catchability")
def rests_on_the_hidden(ratio: float, animal: str) -> str:
    return (
        f"{_differ(ratio, animal)} The estimate allows for that, but much of it is then {animal}s that are seldom "
        "seen, and any that hardly ever come within reach leave no trace."
    )


def _differ(ratio: float, animal: str) -> str:
    return f"The easiest tenth of the {animal}s are seen about {ratio:.0f} times as readily as the hardest tenth."


@worded("caution", "temporary_absence")
def many_stay_away(unit: str, animal: str) -> str:
    return (
        f"Many {animal}s may be skipping {unit}s. The estimate counts them, but {one(animal)} that stays away until "
        "after the study looks dead, so the latest numbers alive may be too low."
    )


@worded("caution", "poor_fit")
def poor_fit(p: float) -> str:
    return (
        "The resightings follow a pattern that even this model does not reproduce, as when the area or the way of "
        "surveying has changed. The estimate may be biased, and its interval too narrow."
    )


@worded("note", "poor_fit")
def harmless_poor_fit(p: float) -> str:
    return (
        "The resightings follow a pattern that the model does not reproduce. That matters little to the latest "
        "estimate, since nearly all of the animals in it are known to have been alive."
    )


@worded("caution", "not_converged")
def sampler_unsettled() -> str:
    return "The fit had not settled when it ended, so its numbers are rough. Try another seed, and compare."


@worded("note", "groups_pooled")
def groups_pooled(names: Sequence[str]) -> str:
    return (
        f"The estimate is of all the animals together, and takes any effect of {listed(map(quoted, names))} as one of "
        "the ways in which they differ. Select one group to estimate it alone."
    )


@worded("note", "missed_matches")
def matches_were_missed(missed: int, opportunities: int) -> str:
    return (
        f"The genotypes show that {missed:,} of {counted(opportunities, 'match was', 'matches were')} missed, which "
        "makes the estimate too high. To correct it, set Missed matches in Analysis, or give --error-rate measured."
    )


@worded("caution", "missed_matches")
def rate_unused(unit: str) -> str:
    return f"The estimate from one {unit} cannot allow for missed matches, so the error rate played no part."


@worded("caution", "missed_matches")
def rate_too_high(rate: float, most: float) -> str:
    return (
        f"Missing {100 * rate:.2g} % of matches would leave more animals seen only once than there are, so the "
        f"estimate is not to be trusted. Give a rate under {100 * most:.2g} %."
    )


@worded("note", "seen_after_death")
def seen_after_death(whales: Sequence[str]) -> str:
    return (
        f"The date of death of {listed(map(quoted, whales))} is before a sighting, so it was not used. "
        "Correct one or the other; Review lists them under Conflicts."
    )


@worded("note", "grove_used")
def grove_for_settings() -> str:
    return "Formulas and fixed values belong to Grove's analysis, so that was used. It takes all animals to be alike."


@worded("caution", "grove_used")
def grove_instead(error: Exception) -> str:
    return (
        f"The usual model could not be used, so this is Grove's analysis, which takes all animals to be alike. {error}"
    )


@worded("caution", "fell_back_to_closed")
def fell_back_to_closed() -> str:
    return (
        "With only one season, the report falls back to a closed model of the whales seen again within it. Whales that "
        "come and go make that too high, and whales that are much harder to see than others make it too low."
    )


@worded("insufficient", "too_few_resightings")
def too_few_for_closed(resightings: int, fewest: int) -> str:
    return (
        f"A closed model of the season alone needs {fewest} resightings in a later week or month, and there "
        f"{'is' if resightings == 1 else 'are'} {resightings}."
    )


@worded("insufficient", "not_closed")
def season_not_closed(seen: int) -> str:
    return (
        "A closed model of the season alone cannot serve, because each whale's sightings are bunched in time: they "
        f"came and went. At least {seen:,} came."
    )
