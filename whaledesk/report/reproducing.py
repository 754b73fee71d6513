"""Comparing a report's figures with the same ones worked out again."""

import math
from collections.abc import Iterator
from typing import Any

import msgspec

from whaledesk._words import listed
from whaledesk.analysis.abundance.run import Run

_TOLERANCE = 1e-4
# Another processor rounds otherwise, which sends the sampler down another path, as another seed would.
_SAMPLED = (
    "abundance", "residents", "transients", "detection", "present", "super-population", "survival", "growth",
    "recent change", "alternative",
)  # fmt: skip
_TOO_ROUGH = ("change since the peak", "undecided sighting", "plan")


def differences(stored: Run, again: Run) -> list[str]:
    """Each figure that came out otherwise, in a sentence. Those from the sampler may differ by its own error."""
    found = _differing(stored, again, sampled=stored.population is not None)
    if found and stored.versions != again.versions:
        versions = listed(f"{name} {version}" for name, version in stored.versions.items())
        found.append(f"The report was made with other versions: {versions}.")
    return found


def agreement(stored: Run, again: Run) -> str:
    """For a report with no `differences`."""
    if not _differing(stored, again, sampled=False):
        return "every figure is the same as in its report"
    return (
        "every estimate agrees with its report to within the sampler's own error. The last digits differ, as they do "
        "on another kind of processor"
    )


def _differing(stored: Run, again: Run, *, sampled: bool) -> list[str]:
    before, after = ({name: rest for name, *rest in _figures(run, sampled)} for run in (stored, again))
    found = []
    for name in dict.fromkeys([*before, *after]):
        (then, slack), (now, _) = before.get(name, (None, 0)), after.get(name, (None, 0))
        if not _close(then, now, slack):
            found.append(f"{name} was {then}, and is now {now}.")
    return found


def _figures(run: Run, sampled: bool) -> Iterator[tuple[str, Any, float]]:
    result, occasions = run.abundance, run.inputs.occasions
    series = ("residents", "transients", "detection")
    figures = {
        "verdict": run.verdict,
        "abundance": dict(run.totals),
        **{name: dict(zip(occasions, getattr(result, name), strict=True)) for name in series if result},
        "growth": result and result.trend and result.trend.growth,
        "survival": result and result.survival,
        "present": run.population and dict(zip(occasions, run.present, strict=True)),
        "super-population": run.population and run.population.superpopulation,
        "recent change": run.changes.recent and run.changes.recent.size,
        "change since the peak": run.changes.since_peak,
        "Grove's abundance": run.grove and dict(zip(occasions, run.grove.total, strict=True)),
        "c-hat": run.c_hat,
        "model": {model.name: {"-2lnL": model.neg2lnl, "weight": model.weight} for model in run.models},
        "weight in the average": {model.name: model.weight for model in run.averaged},
        "alternative": {each.change: each.estimate for each in run.alternatives},
        "undecided sighting": {each.sighting: each.swing for each in run.undecided},
        "plan": run.plan,
    }
    for name, value in msgspec.to_builtins(figures).items():
        if not (sampled and name in _TOO_ROUGH):
            yield from _flattened(name, value, sampled and name in _SAMPLED)


def _flattened(name: str, value: Any, sampled: bool) -> Iterator[tuple[str, Any, float]]:
    """Each figure, with how far it may be from the same one in another sample."""
    if sampled and isinstance(value, dict) and None not in (value.get("se"), value.get("upper")):
        whole = float(value["estimate"] >= 1)  # a count cannot agree more closely than one animal
        for key, each in value.items():
            reach = abs(each - value["estimate"]) if key in ("lower", "upper") else 0
            yield f"{name} {key}", each, value["se"] / 2 + reach / 2 + whole
    elif isinstance(value, dict | list | tuple):
        for key, each in value.items() if isinstance(value, dict) else enumerate(value, 1):
            yield from _flattened(f"{name} {key}", each, sampled)
    elif value is not None:
        yield name, value, 0


def _close(before: Any, after: Any, slack: float) -> bool:
    if isinstance(before, int | float) and isinstance(after, int | float):
        return math.isclose(before, after, rel_tol=_TOLERANCE, abs_tol=max(slack, _TOLERANCE))
    return before == after
