"""How numbers changed, in words."""

from whaledesk.analysis.abundance.run import Run
from whaledesk.estimation import Change

_MOSTLY_RESIDENTS = 0.6


def trend(run: Run) -> str:
    if run.abundance is None:
        return f"A trend needs estimates for at least three {run.unit}s." if run.fallback else ""
    if run.abundance.trend is None:
        return f"There are too few reliable {run.unit}s to judge a trend."
    return " ".join(_changes(run)) if run.population else _line(run)


def _changes(run: Run) -> list[str]:
    """A fall comes first, since it is what a reader most needs to know. A span is told only once."""
    recent, since, before = run.changes.recent, run.changes.since_peak, run.changes.to_peak
    assert recent is not None
    said: dict[tuple[int, int], str] = {}

    def say(change: Change, words: str, ending: str = "") -> None:
        interval = f"{'95 % interval ' * (not said)}{percent(change.size.lower)} to {percent(change.size.upper)} %"
        said.setdefault((change.first, change.last), f"{words} ({interval}){ending}.{_among_residents(change)}")

    if since and since.direction < 0:
        span = f"from their {'peak' if before else 'highest'} {_at(run, since.first)} to {_name(run, since.last)}"
        say(since, f"Numbers fell {_by(since)} {span}")
    elif since and run.changes.may_have_turned:
        words = f"Numbers may have passed their peak: the change {_span(run, since)} is {_size(since)}"
        say(since, words, ", which could still be chance")
    if before and before.direction > 0:
        say(before, f"{'Before that they had risen' if said else 'Numbers rose'} {_by(before)} {_span(run, before)}")
    if recent.direction:
        verb = "fell" if recent.direction < 0 else "rose"
        say(recent, f"{'Lately they' if said else 'Numbers'} {verb} {_by(recent)} {_span(run, recent)}")
    elif said:
        say(recent, f"The change {_span(run, recent)} is {_size(recent)}", ", which could be chance")
    else:
        say(recent, f"There is no clear rise or fall: the change {_span(run, recent)} is {_size(recent)}")
    if since:
        say(
            since,
            f"The change since the highest estimate, {_at(run, since.first)}, is {_size(since)}",
            ", which could be chance",
        )
    return list(said.values())


def _among_residents(change: Change) -> str:
    """Fewer visitors are not a decline of the whales that keep coming, and a reader would take them for one."""
    whole, own = change.size.estimate or 0, change.residents
    if not change.direction or own is None or (own.estimate or 0) / whole > _MOSTLY_RESIDENTS:
        return ""
    return (
        f" Much of that is {'fewer' if whole < 0 else 'more'} transients: the residents changed by "
        f"{percent(own.estimate)} % ({percent(own.lower)} to {percent(own.upper)} %)."
    )


def _line(run: Run) -> str:
    """Grove's one line through every season."""
    found = run.abundance.trend if run.abundance else None
    assert found is not None
    growth, lower, upper = (
        _signed(100 * (rate or 0)) for rate in (found.growth.estimate, found.growth.lower, found.growth.upper)
    )
    first, last = run.totals[0][0], run.totals[-1][0]
    rate = f"{growth} % a {run.provenance.time_unit}"
    shape = {1: "Numbers rose", -1: "Numbers fell", 0: "There is no clear rise or fall"}[found.direction]
    span = f"{first} to {last}" if run.unit == "season" else f"occasion {first} to {last}"
    return f"{shape} from {span}: the fitted change is {rate} (95 % interval {lower} to {upper} %)."


def _name(run: Run, occasion: int) -> str:
    return str(occasion) if run.unit == "season" else f"occasion {occasion}"


def _at(run: Run, occasion: int) -> str:
    return f"{'in' if run.unit == 'season' else 'on'} {_name(run, occasion)}"


def _by(change: Change) -> str:
    return f"by {abs(100 * (change.size.estimate or 0)):.0f} %"


def _size(change: Change) -> str:
    return f"{percent(change.size.estimate)} %"


def _span(run: Run, change: Change) -> str:
    return f"from {_name(run, change.first)} to {_name(run, change.last)}"


def percent(share: float | None) -> str:
    """A limit just short of zero keeps its sign, and a digit to show it."""
    value = 100 * (share or 0)
    return (f"{value:+.0f}" if abs(value) >= 0.5 else f"{value:+.1f}" if abs(value) >= 0.05 else "0").replace("-", "−")


def _signed(value: float) -> str:
    return (f"{value:+.1f}" if abs(value) >= 0.05 else f"{value:+.2g}").replace("-", "−")
