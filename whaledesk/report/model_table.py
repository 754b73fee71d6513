"""The table that compares models, and the way that an abundance is written, whatever their family."""

from collections.abc import Mapping, Sequence
from typing import Protocol

from whaledesk._tables import Table, number
from whaledesk._words import with_interval
from whaledesk.estimation import Estimate

_SYMBOLS = {"phi": "φ", "lambda": "λ", "gamma": "γ″", "gamma_prime": "γ′", "psi": "ψ"}


class Fitted(Protocol):
    @property
    def parameters(self) -> int: ...
    @property
    def neg2lnl(self) -> float: ...
    @property
    def converged(self) -> bool: ...


class Ranked(Protocol):
    @property
    def qaicc(self) -> float | None: ...
    @property
    def delta(self) -> float | None: ...
    @property
    def weight(self) -> float: ...


def size_cell(value: Estimate) -> str:
    """An abundance with no interval is the number seen, with detection on its boundary."""
    return with_interval(value) if value.estimate is None or value.lower else f"at least {value.estimate:,.0f}"


def comparison_table(
    formulas: Sequence[Mapping[str, str]],
    fits: Sequence[Fitted],
    ranks: Sequence[Ranked],
    c_hat: float,
    more: Mapping[str, Sequence[str]] | None = None,
    note: str = "",
) -> Table:
    """Each sequence has an entry a model, best first. `more` are further columns."""
    criterion, widest = "QAICc" if c_hat > 1 else "AICc", max(formulas, key=len)
    names = dict.fromkeys(
        name for each in (widest, *formulas) for name, text in each.items() if (name, text) != ("pi", "1")
    )
    columns = {_SYMBOLS.get(name, name): [each.get(name, "–") for each in formulas] for name in names} | {
        "K": [str(fit.parameters) for fit in fits],
        "−2lnL": [number(fit.neg2lnl, 2) for fit in fits],
        criterion: [number(rank.qaicc, 2) for rank in ranks],
        f"Δ{criterion}": [number(rank.delta, 2) for rank in ranks],
        "Weight": [
            number(rank.weight, 3) if fit.converged else "not converged" for fit, rank in zip(fits, ranks, strict=True)
        ],
        **(more or {}),
    }
    inflated = f", with c-hat = {c_hat:.2f}" if c_hat > 1 else ""
    caption = f"The models, best first{inflated}. K counts the estimable parameters. {note}".strip()
    align = "l" * len(names) + "r" * (len(columns) - len(names))
    return Table(caption, list(columns), align, list(zip(*columns.values(), strict=True)))
