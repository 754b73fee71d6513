"""A MARK file as the source of an analysis."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from whaledesk._errors import WhaledeskError
from whaledesk._words import listed, quoted
from whaledesk.analysis.effort import effort_covariates, occasions_with_effort
from whaledesk.analysis.study import Effort, Provenance, Study
from whaledesk.estimation import CaptureHistories
from whaledesk.exchange.inp import read_inp

if TYPE_CHECKING:
    from whaledesk.exchange.effort import EffortFile


@dataclass(frozen=True)
class MarkOptions:
    """What the format leaves to be said, as the user typed it: `sex=Female,Male`, `1,2,1`, `length,age`."""

    groups: str = ""
    intervals: str = ""
    covariates: str = ""


def study_from_inp(
    path: Path, options: MarkOptions, effort: "EffortFile | None" = None, seasons: tuple[int, int] | None = None
) -> Study:
    """The file's occasions are 1, 2, …; `seasons` and an effort table refer to those."""
    group, labels = _groups(options.groups)
    records = read_inp(path, labels, _items(options.covariates))
    width, warnings = len(records.histories[0]), list(records.warnings)
    times = np.r_[0, np.cumsum(_intervals(path.name, options.intervals, width))]
    codes = np.frombuffer("".join(records.histories).encode(), np.uint8).reshape(-1, width)
    first, last = seasons or (1, width)
    if first < 1 or last > width:
        raise WhaledeskError(f"The occasions of {path.name} are numbered 1 to {width}. Select within that range.")
    occasions = list(range(first, last + 1))
    amounts = None
    if effort is not None:
        if effort.by_occasion is None:
            raise WhaledeskError(
                f"{path.name} has no dates, so a survey log cannot be matched to it. Use a table of occasion,effort."
            )
        surveyed = occasions_with_effort(effort.name, effort.by_occasion, occasions)
        if dropped := [occasion for occasion in occasions if occasion not in surveyed]:
            warnings.append(
                f"Occasions with no effort were left out ({listed(dropped)}). Survival is carried across any gap."
            )
        occasions = [occasion for occasion in occasions if occasion in surveyed]
        amounts = Effort(effort.name, tuple(effort.by_occasion[occasion] for occasion in occasions))
    columns = np.array(occasions, dtype=int) - 1
    seen = codes == ord("1")
    if not seen[:, columns].any():
        return Study(None, Provenance(path.name, warnings=tuple(warnings)))
    # An animal lost after the selected occasions was still released within them.
    lost_later = seen[:, columns[-1] + 1 :].any(axis=1)
    histories = CaptureHistories.from_matrix(
        np.where(codes == ord("."), np.nan, seen)[:, columns],
        np.where(lost_later, np.abs(records.counts), records.counts),
        occasions=occasions,
        intervals=np.diff(times[columns]),
        groups={group: records.groups} if records.groups else None,
        individual_covariates=records.covariates,
        occasion_covariates=effort_covariates(amounts.values) if amounts else None,
    )
    if empty := [o for o, n in zip(occasions, histories.seen_by_occasion, strict=True) if n == 0]:
        warnings.append(
            f"Nothing was seen on occasion {listed(empty)}, which is taken as a survey that found nothing. "
            "If there was no survey, give it an effort of 0."
        )
    return Study(histories, Provenance(path.name, effort=amounts, warnings=tuple(warnings)))


def _items(text: str) -> list[str]:
    return [item.strip() for item in text.split(",")] if text.strip() else []


def _groups(text: str) -> tuple[str, list[str]]:
    name, _, labels = text.rpartition("=")
    found = _items(labels)
    if text.strip() and (not found or not all(found) or len(set(found)) < len(found)):
        raise WhaledeskError(f"{quoted(text)} does not name groups. Give each column its own label: sex=Female,Male.")
    return name.strip() or "group", found


def _intervals(name: str, text: str, occasions: int) -> list[float]:
    try:
        intervals = [float(item) for item in _items(text)] or [1.0] * (occasions - 1)
    except ValueError:
        intervals = [0.0]
    if len(intervals) != occasions - 1 or not all(1e-6 < interval < 1e6 for interval in intervals):
        raise WhaledeskError(
            f"{name} has {occasions} occasions, so it needs {occasions - 1} intervals above zero, "
            f"written like 1,2,1; {quoted(text)} is not that."
        )
    return intervals
