"""A MARK file, or a table of histories for RMark, as the source of an analysis."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from whaledesk._errors import WhaledeskError
from whaledesk._words import quoted
from whaledesk.analysis.selection.effort import effort_covariates, occasions_with_effort
from whaledesk.analysis.selection.study import Effort, Provenance, Study
from whaledesk.estimation import CaptureHistories, StateHistories
from whaledesk.exchange.formats.inp import InpRecords, read_inp
from whaledesk.findings import about_selection

if TYPE_CHECKING:
    from whaledesk.exchange.sheets.records.effort import EffortFile


@dataclass(frozen=True)
class MarkOptions:
    """What the format leaves to be said, as the user typed it: `sex=Female,Male`, `1,2,1`, `length,age`."""

    groups: str = ""
    intervals: str = ""
    covariates: str = ""


def is_mark_file(path: Path) -> bool:
    if path.is_dir() or path.suffix.lower() in (".inp", ".sqlite"):
        return path.suffix.lower() == ".inp" and not path.is_dir()
    from whaledesk.exchange.formats.rmark_table import is_rmark_table

    return is_rmark_table(path)


def study_from_inp(
    path: Path, options: MarkOptions, effort: "EffortFile | None" = None, seasons: tuple[int, int] | None = None
) -> Study:
    """The file's occasions are 1, 2, …; `seasons` and an effort table refer to those."""
    chosen, provenance = _read(path, options, effort, seasons, states=False)
    if chosen is None:
        return Study(None, provenance)
    matrix = np.where(chosen.characters == ".", np.nan, chosen.characters == "1")
    return Study(CaptureHistories.from_matrix(matrix, chosen.counts, **chosen.details), provenance)


def states_from_inp(
    path: Path, options: MarkOptions, effort: "EffortFile | None" = None, seasons: tuple[int, int] | None = None
) -> tuple[StateHistories | None, Provenance]:
    chosen, provenance = _read(path, options, effort, seasons, states=True)
    if chosen is None:
        return None, provenance
    histories = ["".join(row) for row in chosen.characters.tolist()]
    return StateHistories.from_strings(histories, chosen.counts, **chosen.details), provenance


def sessions_in_inp(path: Path, options: MarkOptions, secondary: str) -> tuple[list[int], list[float]]:
    """The session of each occasion, from 1, and the time of each session.

    They come from the number of occasions in each, or else from MARK's intervals, which are 0 within a session.
    """
    records = _records(path, options, states=False)
    width, sizes = len(records.histories[0]), _items(secondary)
    if sizes and not (all(n.isdecimal() and int(n) > 0 for n in sizes) and sum(map(int, sizes)) == width):
        raise WhaledeskError(
            f"{quoted(secondary)} does not divide the {width} occasions of {path.name} into sessions. "
            "Give the number in each, like 5,5,4."
        )
    try:
        gaps = [float(item) for item in _items(options.intervals or records.intervals)]
    except ValueError:
        gaps = [-1.0]
    between = [gap for gap in gaps if gap]
    if len(gaps) == width - 1 and 0 in gaps:
        session = np.cumsum([1, *map(bool, gaps)]).tolist()
    else:
        session, between = [], gaps or [1.0] * (len(sizes) - 1)
    counted = [number for number, size in enumerate(sizes, 1) for _ in range(int(size))]
    if session and counted and session != counted:
        raise WhaledeskError("The zeros in the intervals and the secondary occasions disagree. Give only one of them.")
    session = session or counted
    if not session or len(between) != session[-1] - 1 or not all(1e-6 < gap < 1e6 for gap in between):
        raise WhaledeskError(
            f"{path.name} does not say how its {width} occasions fall into sessions. Give the secondary occasions of "
            "each (--secondary 3,3,2) with any intervals between sessions (--intervals 1,2), or all "
            f"{width - 1} intervals with 0 within a session (--intervals 0,0,1,0,0,2,0)."
        )
    return session, np.cumsum([0.0, *between]).tolist()


@dataclass(frozen=True)
class _Chosen:
    """The selected columns of a file. `details` are the other arguments that histories are made from."""

    characters: np.ndarray
    counts: np.ndarray
    details: dict[str, Any]


def _records(path: Path, options: MarkOptions, *, states: bool) -> InpRecords:
    group, labels = _groups(options.groups)
    if path.suffix.lower() == ".inp":
        return read_inp(path, labels, _items(options.covariates), states=states)
    from whaledesk.exchange.formats.rmark_table import read_rmark_table

    # A table has its labels already, so only the columns need naming.
    return read_rmark_table(path, [group] if "=" in options.groups else labels, states=states)


def _read(
    path: Path, options: MarkOptions, effort: "EffortFile | None", seasons: tuple[int, int] | None, *, states: bool
) -> tuple[_Chosen | None, Provenance]:
    records = _records(path, options, states=states)
    width, findings = len(records.histories[0]), list(map(about_selection.from_reading, records.warnings))
    intervals = options.intervals or records.intervals
    if not options.intervals and any(re.fullmatch(r"[0.]+", item) for item in _items(intervals)):
        sessions = f"The intervals of 0 in {path.name} mark sessions, and only the robust design uses its intervals."
        intervals, findings = "", [*findings, about_selection.from_reading(sessions)]
    times = np.r_[0, np.cumsum(_intervals(path.name, intervals, width))]
    characters = np.array(records.histories).view("U1").reshape(-1, width)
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
            findings.append(about_selection.occasions_without_effort(dropped))
        occasions = [occasion for occasion in occasions if occasion in surveyed]
        amounts = Effort(effort.name, tuple(effort.by_occasion[occasion] for occasion in occasions))
    columns = np.array(occasions, dtype=int) - 1
    seen = (characters != "0") & (characters != ".")
    if not seen[:, columns].any():
        return None, Provenance(path.name, findings=tuple(findings))
    # An animal lost after the selected occasions was still released within them.
    lost_later = seen[:, columns[-1] + 1 :].any(axis=1)
    counts = np.where(lost_later, np.abs(records.counts), records.counts)
    details = {
        "occasions": occasions,
        "intervals": np.diff(times[columns]),
        "groups": {_groups(options.groups)[0]: records.groups} if records.groups else records.factors or None,
        "individual_covariates": records.covariates,
        "occasion_covariates": effort_covariates(amounts.values) if amounts else None,
    }
    if empty := [o for o, n in zip(occasions, seen[:, columns].any(axis=0), strict=True) if not n]:
        findings.append(about_selection.empty_occasions(empty))
    return _Chosen(characters[:, columns], counts, details), Provenance(
        path.name, effort=amounts, findings=tuple(findings)
    )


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
