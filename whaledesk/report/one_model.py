"""One fitted model of any family, as lines of text and tables."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from whaledesk._tables import Table, number
from whaledesk._words import counted, with_interval
from whaledesk.estimation import Abundance, CaptureHistories, CJSFit, Estimate, ModelFit, Parameter, POPANFit
from whaledesk.report.abundance.tables import by_columns, parameter_table
from whaledesk.report.model_table import size_cell


def of_cjs(fit: CJSFit, data: CaptureHistories, result: Abundance | None) -> list[str | Table]:
    said: list[str | Table] = [_heading(fit, data), f"{_likelihood(fit)}\n", _parameters((result or fit).real)]
    if result is None:
        return said
    series = {"Total": result.total, "Residents": result.residents, "Transients": result.transients}
    columns = {name: list(map(with_interval, each)) for name, each in series.items()}
    return [*said, _by_occasion(result.occasions, data.seen_by_occasion.tolist(), columns)]


def of_popan(fit: POPANFit, data: CaptureHistories) -> list[str | Table]:
    total, parts = fit.total, {"": fit.total, **fit.groups}
    sizes = [f"{_of('Super-population', name)}: {with_interval(e.superpopulation)}" for name, e in parts.items()]
    columns = {
        "Abundance": list(map(with_interval, total.abundance)),
        "Newly entered": ["–", *map(with_interval, total.births)],
    }
    table = _by_occasion(total.occasions, total.seen, columns)
    return [_heading(fit, data), _likelihood(fit), *sizes, "", _parameters(fit.real), table]


def of_family(fit: ModelFit, data: CaptureHistories, unit: str, bound: object) -> list[str | Table]:
    """A closed population has one abundance, and Chao's `bound` beside it."""
    means = {name: fit.derived.get(f"mean_{name}", ()) for name in ("growth", "recruitment")}
    derived = [replace(each, label=f"mean {name}") for name, group in means.items() for each in group]
    said: list[str | Table] = [_heading(fit, data, unit), f"{_likelihood(fit)}\n", _parameters(fit.real, derived)]
    parts = {"": fit.total, **fit.groups}
    columns = {_of("Abundance", name): list(map(size_cell, each.abundance)) for name, each in parts.items()}
    if isinstance(bound, Estimate):
        sizes = [f"{name}: {cells[0]}" for name, cells in columns.items()]
        return [*said, *sizes, f"Chao's lower bound: {with_interval(bound)}"]
    return [*said, _by_occasion(fit.total.occasions, fit.total.seen, columns, unit)]


def _heading(fit: CJSFit | POPANFit | ModelFit, data: CaptureHistories, unit: str = "occasion") -> str:
    counts = ((data.individuals, "animal"), (len(data.occasions), unit), (fit.parameters, "parameter"))
    return f"{fit.name}: {', '.join(counted(*each) for each in counts)}"


def _likelihood(fit: CJSFit | POPANFit | ModelFit) -> str:
    deviance = f"deviance {fit.deviance:.3f}, " if isinstance(fit, CJSFit) else ""
    return f"-2lnL {fit.neg2lnl:.3f}, {deviance}AICc {number(fit.aicc, 3)}"


def _parameters(real: Mapping[str, Sequence[Parameter]], more: Sequence[Parameter] = ()) -> Table:
    return parameter_table("", [*(each for group in real.values() for each in group), *more])


def _by_occasion(
    occasions: Sequence[int], seen: Sequence[int], columns: dict[str, list[str]], unit: str = "occasion"
) -> Table:
    return by_columns("", {unit.capitalize(): list(map(str, occasions)), "Seen": list(map(str, seen)), **columns})


def _of(quantity: str, group: str) -> str:
    return f"{quantity}, {group}" if group else quantity
