"""The charts of an abundance run, after Grove's figures 2 to 4."""

import itertools
from collections.abc import Sequence

from whaledesk._words import MONTH_NAMES, one
from whaledesk.analysis.abundance.run import Run, true_totals
from whaledesk.estimation import Estimate
from whaledesk.figures.chart import Chart, Colour, Series

_BAND = "Shading is the 95 % interval."


def total_chart(run: Run) -> Chart | None:
    if run.abundance is None:
        return None
    if run.population:
        return _alive_chart(run)
    series = [
        estimate_series("Estimated total", run.abundance.total, "main"),
        Series("Identified", "bars", run.inputs.seen, "muted"),
    ]
    caption = f"Estimated abundance in each {run.unit}, above the number identified. {_BAND}"
    if trend := run.abundance.trend:
        times = itertools.accumulate(run.inputs.intervals, initial=float(run.inputs.occasions[0]))
        first, last = run.totals[0][0], run.totals[-1][0]
        fitted = [
            trend.level + (trend.slope.estimate or 0) * (time - trend.centre) if first <= occasion <= last else None
            for occasion, time in zip(run.inputs.occasions, times, strict=True)
        ]
        series.append(Series("Trend", "dashes", fitted, "accent"))
        caption += " The dashed line is the weighted trend."
    if (truth := true_totals(run)) is not None:
        series.append(Series("True total (simulated)", "crosses", truth, "third"))
    return _by_occasion(run, "Total abundance", caption, f"{run.animal.capitalize()}s", series)


def _alive_chart(run: Run) -> Chart:
    assert run.abundance is not None
    series = [estimate_series("Alive", run.abundance.total, "main")]
    caption = f"The {run.animal}s alive that use the area. {_BAND} The bars are those identified in each {run.unit}."
    if any(each.estimate is not None for each in run.present):
        series.append(Series("Came", "dashes", [each.estimate for each in run.present], "accent"))
        caption += " The dashed line is the number that came."
    series.append(Series("Identified", "bars", run.inputs.seen, "muted"))
    if (truth := true_totals(run)) is not None:
        series.append(Series("True total (simulated)", "crosses", truth, "third"))
    return _by_occasion(run, "Total abundance", caption, f"{run.animal.capitalize()}s", series)


def part_charts(run: Run) -> list[Chart]:
    """Detection, transience, residents and transients: those that the models estimate."""
    result, animals = run.abundance, f"{run.animal.capitalize()}s"
    if result is None:
        return []
    parts: list[tuple[str, str, str, Sequence[Estimate], Colour, int]] = [
        (
            "Detection",
            f"The chance that {one(run.animal)} is identified.",
            "Probability, p",
            result.detection,
            "third",
            2,
        ),
        (
            "Survival",
            f"The share of residents alive by the next {run.unit}.",
            "Survival, φ",
            (*run.population.survival, Estimate()),
            "accent",
            2,
        )
        if run.population
        else (
            "Share of transients",
            "The share that passes through once.",
            "Share, T",
            result.transient_share,
            "accent",
            2,
        ),
        ("Residents", f"{animals} that may return.", animals, result.residents, "main", 0),
        ("Transients", f"{animals} that pass through once.", animals, result.transients, "second", 0),
    ]
    return [
        _by_occasion(
            run,
            title,
            f"{caption} {_BAND}",
            axis,
            [estimate_series(title, values, colour, digits)],
            1 if digits else None,
        )
        for title, caption, axis, values, colour, digits in parts
        if any(each.estimate is not None for each in values)
    ]


def discovery_chart(occasions: Sequence[int], seen: Sequence[int], new: Sequence[int], unit: str = "season") -> Chart:
    series = [
        Series("New", "bars", new, "main"),
        Series("Seen before", "bars", [a - b for a, b in zip(seen, new, strict=True)], "second"),
        Series("Total so far", "line", list(itertools.accumulate(new)), "accent", right_axis=True),
    ]
    caption = (
        f"The discovery curve, with those new and seen before in each {unit}. "
        "While the curve still climbs steeply, much of the population is unknown."
    )
    labels = [str(occasion) for occasion in occasions]
    return Chart(
        "Discovery", caption, unit.capitalize(), "Identified", occasions, labels, series, right_label="Total so far"
    )


def effort_chart(run: Run) -> Chart | None:
    months = run.provenance.months
    if not any(month.days for month in months):
        return None
    logged = bool(run.provenance.effort and run.provenance.effort.survey_days)
    days = "Survey days" if logged else "Days with sightings"
    width = len(months) // len(run.inputs.occasions)
    series = [
        Series("Whales a day", "bars", [m.whale_days / m.days if m.days else None for m in months], "muted", digits=1),
        Series(days, "line", [month.days for month in months], "accent", right_axis=True),
    ]
    rule = run.provenance.selection.months if run.provenance.selection else ""
    caption = f"Whales identified a day, and {days.lower()}, in each month from {rule}."
    return Chart(
        title="Sightings and effort",
        caption=caption + ("" if logged else " With no survey log, days without a sighting are unknown."),
        x_label=f"Season ({rule})",
        y_label="Whales a day",
        x=[n + n // width for n in range(len(months))],
        labels=[f"{MONTH_NAMES[month.month - 1]}, {month.season} season" for month in months],
        series=series,
        ticks=[(n * (width + 1) + (width - 1) / 2, str(season)) for n, season in enumerate(run.inputs.occasions)],
        right_label=days,
        longest_step=1,
    )


def month_chart(by_month: Sequence[int], season: Sequence[int]) -> Chart:
    """Sightings through the year, centred on the season."""
    start = season[0] - 1 - (12 - len(season)) // 2
    months = [(start + n) % 12 + 1 for n in range(12)]
    series = [
        Series("In the season", "bars", [by_month[m - 1] if m in season else None for m in months], "main"),
        Series("Outside it", "bars", [None if m in season else by_month[m - 1] or None for m in months], "second"),
    ]
    return Chart(
        title="When whales are seen",
        caption="Sightings by calendar month, over all years.",
        x_label="Month",
        y_label="Sightings",
        x=range(12),
        labels=[MONTH_NAMES[month - 1] for month in months],
        series=[each for each in series if any(each.values)],
        ticks=[(n, MONTH_NAMES[month - 1][:3]) for n, month in enumerate(months)],
    )


def estimate_series(name: str, values: Sequence[Estimate], colour: Colour, digits: int = 0) -> Series:
    lower, upper = [each.lower for each in values], [each.upper for each in values]
    return Series(name, "line", [each.estimate for each in values], colour, lower, upper, digits=digits)


def _by_occasion(
    run: Run, title: str, caption: str, y_label: str, series: list[Series], y_limit: float | None = None
) -> Chart:
    occasions = run.inputs.occasions
    return Chart(
        title, caption, run.unit.capitalize(), y_label, occasions, [str(o) for o in occasions], series, y_limit=y_limit
    )
