"""Where a run's whales were, what would change its answer, and what more effort would buy."""

from whaledesk._words import counted
from whaledesk.analysis.abundance.run import Run
from whaledesk.figures.chart import Forest, ForestRow, SightingMap


def sighting_map(run: Run) -> SightingMap | None:
    if (places := run.places) is None:
        return None
    provenance = run.provenance
    used = provenance.sightings - sum(line.sightings for line in provenance.ledger)
    caption = (
        "Where the whales were identified: "
        f"{places.sightings:,} of the {counted(used, 'sighting')} used have a position."
    )
    if not places.points:
        caption = "The regions in which the whales were identified. No sighting has a position of its own."
    return SightingMap("The study area", f"{caption} Coastline: GSHHG.", places.points, places.outlines)


def alternatives_chart(run: Run) -> Forest | None:
    if not run.alternatives:
        return None
    occasion, total = run.totals[-1]
    rows = [ForestRow("", "As reported", total.estimate, total.lower, total.upper)]
    rows += [
        ForestRow(each.topic, each.change, each.estimate.estimate, each.estimate.lower, each.estimate.upper)
        for each in run.alternatives
    ]
    when = run.provenance.when(occasion)
    caption = (
        f"The estimate {when} after one change at a time, with 95 % intervals. "
        "The dashed line and the shading are the reported estimate and its interval."
    )
    return Forest("What would change the answer", caption, f"{run.animal.capitalize()}s {when}", rows)
