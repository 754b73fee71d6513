"""The account of a migration analysis."""

from collections.abc import Sequence

from whaledesk._tables import Table, number
from whaledesk._words import counted, listed
from whaledesk.analysis.methods.migration import METHOD, Direction, Options, Result
from whaledesk.analysis.methods.outcome import Outcome
from whaledesk.figures.chart import FlowMap
from whaledesk.report.abundance import tables
from whaledesk.report.accounts.common import (
    JONES,
    Entry,
    Exhibit,
    Telling,
    Titled,
    shared_table,
)
from whaledesk.report.documents.document import Paragraph


def tell(outcome: Outcome[Options, Result], result: Result) -> Telling:
    options = outcome.options
    answer, fit = None, result.outward.fit
    if fit and result.outward.is_estimated:
        likeliest = [
            (origin, *max(row.items(), key=lambda item: item[1].estimate or 0))
            for origin, row in fit.transitions.items()
        ]
        sentences = [
            f"From {origin}, {100 * (share.estimate or 0):.0f} % go to {destination}"
            + (f" ({100 * share.lower:.0f} to {100 * (share.upper or 1):.0f} %)." if share.lower is not None else ".")
            for origin, destination, share in likeliest
        ]
        journeys = sum(sum(row) for period in result.outward.moved for row in period)
        answer = (
            f"Migration from {counted(journeys, 'journey')}",
            f"{' '.join(sentences)} Every whale is taken to go to {listed(options.destinations, joiner='or')}.",
        )
    pages: dict[str, Sequence[Exhibit | None]] = {
        "Outward": _direction(result, result.outward),
        "Back": _direction(result, result.back),
        "Whales shared": [shared_table([*options.origins, *options.destinations], result.shared)],
        "Data": [_by_period(result, options.lump)],
    }
    chance = "took the closed form of Jones et al." if options.method == "shortcut" else "was estimated too."
    method = (
        f"A period is {counted(options.lump, 'season')}, and a whale counts once in an area and period. Transition "
        "probabilities were fitted by maximum likelihood from ten starts; the chance of being identified at each "
        f"destination in each period {chance} Errors are by a jackknife that leaves out one period at a time. The "
        "model assumes that whales from every origin are equally likely to be identified at a destination."
    )
    return Telling([result.periods[0], result.periods[-1] + options.lump - 1], answer, pages, [method], [JONES])


def _direction(result: Result, direction: Direction) -> list[Exhibit | None]:
    fit = direction.fit
    if fit is None:
        return [Paragraph(direction.problem, "No estimate.")]
    rows, flows = [], []
    for a, origin in enumerate(direction.origins):
        for x, destination in enumerate(direction.destinations):
            share = fit.transitions[origin][destination]
            seen = sum(period[a][x] for period in direction.moved)
            rows.append([origin, destination, number(seen), *tables.estimate_cells(share, 3)])
            flows.append((origin, destination, share.estimate or 0.0))
    header = ["From", "To", "Journeys seen", "Probability", "SE", "Lower", "Upper"]
    if not direction.is_estimated:
        caption = "Do not quote these probabilities: other values may fit the data as well. " + " ".join(
            fit.warnings[:1]
        )
        return [Titled("Transitions that the data do not settle", Table(caption, header, "llrrrrr", rows))]
    caption = f"The probability of each journey, from {counted(fit.periods, 'period')}. Errors are by the jackknife."
    places = {place.name: (place.longitude, place.latitude) for place in result.places}
    title = f"From {listed(direction.origins)}"
    mapped = len(places) == len(direction.origins) + len(direction.destinations)
    flow_map = FlowMap(title, "Transition probabilities. Lines join areas, and are not routes.", places, flows)
    return [
        flow_map if mapped else Paragraph("Not every area has an outline or a sighting with a position.", "No map."),
        Titled("Transitions", Table(caption, header, "llrrrrr", rows)),
    ]


def _by_period(result: Result, lump: int) -> Titled:
    columns = {"Period": [f"{first} to {first + lump - 1}" if lump > 1 else str(first) for first in result.periods]}
    for direction in (result.outward, result.back):
        for n, name in enumerate(direction.origins):
            columns[f"In {name}"] = [number(period[n]) for period in direction.identified]
    columns["Journeys"] = [number(sum(map(sum, period))) for period in result.outward.moved]
    return Titled(
        "Whales by period", tables.by_columns("Whales identified in each area, and outward journeys seen.", columns)
    )


ENTRY = Entry(METHOD, tell)
