"""The account of attendance."""

import bisect
import statistics
from collections import Counter
from collections.abc import Mapping, Sequence

from whaledesk._tables import Table, number
from whaledesk._words import MONTH_NAMES, counted
from whaledesk.analysis.methods.attendance import METHOD, Options, Result
from whaledesk.analysis.methods.outcome import Outcome
from whaledesk.analysis.selection.seasons import choose_rule
from whaledesk.figures.abundance import discovery_chart
from whaledesk.figures.chart import Chart, Colour, Series
from whaledesk.report.abundance import tables
from whaledesk.report.accounts.common import (
    BARENDSE,
    Entry,
    Exhibit,
    Telling,
    Titled,
    shared_table,
)

# The first day of each class of interval.
_STAYS = {1: "1", 2: "2", 3: "3", 4: "4–5", 6: "6–7", 8: "8–14", 15: "15–20", 21: "21–30", 31: "31–60", 61: "Over 60"}
_GAPS = {
    1: "1–7 d",
    8: "8–30 d",
    31: "1–6 mo",
    184: "6–18 mo",
    549: "1.5–3 y",
    1097: "3–5 y",
    1827: "5–10 y",
    3654: "Over 10 y",
}
_CLASSES = ("Seen once", "Seen again within a season only", "Seen in several seasons")
_COLOURS: tuple[Colour, ...] = ("muted", "second", "main")
_MOST_REGIONS = 12
_METHOD = (
    "A whale counts once a day. Residency is the days from its first sighting to its last within a season, for whales "
    "seen on several days; it may have left in between, or stayed longer. A transit is the time from a sighting in one "
    "region to the whale's next sighting in another, so it is an upper limit to the journey. None of these allows for "
    "survey effort."
)


def tell(outcome: Outcome[Options, Result], result: Result) -> Telling:
    inputs, limit = result.inputs, outcome.options.longest_stay
    returned = inputs.individuals - result.seasons_seen.get(1, 0)
    stays = list(Counter(result.stays).elements())
    answer = f"Of {counted(inputs.individuals, 'whale')}, {returned:,} were seen in more than one season."
    if stays:
        answer += (
            f" Within a season, a whale seen on several days spanned a median of {statistics.median(stays):g} days "
            f"(mean {statistics.fmean(stays):.1f}, longest {max(stays):,}, from {counted(len(stays), 'stay')})."
        )
    if result.stays_left_out:
        answer += f" That leaves out {counted(result.stays_left_out, 'span')} of over {limit} days."
    most = max(result.seasons_seen)
    seasons = {n: str(n) for n in range(1, most + 1)}
    pages: dict[str, Sequence[Exhibit | None]] = {
        "Discovery": [
            discovery_chart(inputs.occasions, inputs.seen, inputs.new),
            _histogram(
                "Seasons seen",
                "Whales by the number of seasons in which they were seen.",
                "Seasons",
                "Whales",
                result.seasons_seen,
                seasons,
            ),
        ],
        "Residency and intervals": [
            _histogram(
                "Residency",
                "Days from the first sighting to the last within a season.",
                "Days",
                "Stays",
                result.stays,
                _STAYS,
            ),
            _histogram(
                "Between sightings",
                "Time between a whale's successive sightings.",
                "Interval",
                "Resightings",
                result.gaps,
                _GAPS,
            ),
            _histogram(
                "First to last sighting",
                "Time over which each resighted whale is known.",
                "Interval",
                "Whales",
                result.spans,
                _GAPS,
            ),
        ],
        "Seasonality": [_seasonality(result)],
        "Regions": [
            _transits(result),
            shared_table(result.regions, result.shared) if 1 < len(result.regions) <= _MOST_REGIONS else None,
        ],
        "Data": [Titled("Identified", tables.data_table(outcome.provenance, inputs))],
    }
    headline = f"{100 * returned / inputs.individuals:.0f} % of whales were seen in another season"
    return Telling(inputs.occasions, (headline, answer), pages, [_METHOD], [BARENDSE])


def _histogram(
    title: str, caption: str, across: str, up: str, tally: Mapping[int, int], classes: Mapping[int, str]
) -> Chart | None:
    starts, counts = list(classes), [0] * len(classes)
    for value, count in tally.items():
        counts[bisect.bisect(starts, value) - 1] += count
    chart = Chart(title, caption, across, up, range(len(starts)), list(classes.values()), [Series(up, "bars", counts)])
    return chart if tally else None


def _seasonality(result: Result) -> Chart | None:
    totals = [sum(month) for month in zip(*result.by_month, strict=True)]
    season = choose_rule(totals).months
    months = [(season[0] - 1 - (12 - len(season)) // 2 + n) % 12 for n in range(12)]
    series = [
        Series(name, "bars", [counts[month] for month in months], colour)
        for name, counts, colour in zip(_CLASSES, result.by_month, _COLOURS, strict=True)
    ]
    caption = "Sightings by month, one a whale a day, by how often the whale was seen again."
    labels = [MONTH_NAMES[month][:3] for month in months]
    return Chart("Seasonality", caption, "Month", "Sightings", range(12), labels, series) if any(totals) else None


def _transits(result: Result) -> Titled | None:
    rows = [
        [
            each.origin,
            each.destination,
            *map(number, (each.journeys, each.whales, each.shortest, each.median, each.longest)),
        ]
        for each in result.transits
    ]
    caption = "Days from a sighting in one region to the same whale's next sighting in another."
    header = ["From", "To", "Transits", "Whales", "Shortest", "Median", "Longest"]
    return Titled("Transit times", Table(caption, header, "llrrrrr", rows)) if rows else None


ENTRY = Entry(METHOD, tell)
