"""A study's capture histories as a MARK .inp file."""

import re
import textwrap

import numpy as np

from whaledesk._errors import WhaledeskError
from whaledesk._words import counted
from whaledesk.analysis.selection.inputs import Inputs
from whaledesk.analysis.selection.study import Provenance, Study
from whaledesk.catalogue.records.values import SEXES

_LONGEST_LINE = 240


def inp_text(study: Study, note: str) -> tuple[str, list[str]]:
    """The file, and warnings. What MARK asks for separately is written in the opening comments."""
    histories, provenance, sightings = study.histories, study.provenance, study.sightings
    if histories is None or sightings is None or provenance.selection is None:
        raise WhaledeskError(f"No sighting of {provenance.source} is selected. Import some, or widen the selection.")
    occasions, by_sex = [int(each) for each in histories.occasions], provenance.selection.by_sex
    names = [str(provenance.periods[n - 1]) if provenance.periods else str(n) for n in occasions]
    about = [
        f"{provenance.source}. {note}",
        f"{counted(len(names), 'occasion')} ({provenance.selection.months}): {', '.join(names)}",
        f"Intervals, in years: {', '.join(f'{each:.6g}' for each in np.asarray(histories.intervals))}",
        *([f"Groups: {', '.join(SEXES)}"] if by_sex else []),
        *([f"Effort: {', '.join(f'{each:.6g}' for each in provenance.effort.values)}"] if provenance.effort else []),
    ]
    lines = _comments(about)
    seen: dict[str, set[int]] = {}
    sexes = dict(zip(sightings["whale"], sightings["sex"], strict=True))
    for whale, season in zip(sightings["whale"], sightings["season"], strict=True):
        seen.setdefault(whale, set()).add(season)
    used: set[str] = set()
    for whale in sorted(seen):
        label = stem = _comment(whale.replace("\n", " mark "))[:60]
        while label in used:  # RMark names rows by their comments
            label = f"{stem} ({len(used)})" if label == stem else label + "+"
        used.add(label)
        history = "".join("01"[occasion in seen[whale]] for occasion in occasions)
        counts = " ".join("01"[sexes[whale] == sex] for sex in SEXES) if by_sex else "1"
        lines.append(f"/* {label} */ {history} {counts};")
    warnings = [*provenance.doubts, *provenance.warnings]
    warnings += [f"{counted(line.sightings, 'sighting')} left out: {line.rule}." for line in provenance.ledger]
    if max(map(len, lines)) > _LONGEST_LINE:
        warnings.append(f"These lines are over the {_LONGEST_LINE} characters that MARK reads. Use fewer occasions.")
    return "\r\n".join(lines) + "\r\n", warnings


def pooled_inp(inputs: Inputs, provenance: Provenance) -> str:
    """The histories of a run, with a frequency column for each group."""
    names = [str(provenance.periods[n - 1]) if provenance.periods else str(n) for n in inputs.occasions]
    labels = [", ".join(parts) for parts in zip(*inputs.groups.values(), strict=True)] or [""] * len(inputs.counts)
    groups = sorted(set(labels))
    about = [
        f"{provenance.source}{'. Simulated data.' if provenance.truth else ''}",
        f"{counted(len(names), 'occasion')}: {', '.join(names)}",
        f"Intervals: {','.join(f'{each:.6g}' for each in inputs.intervals)}",
        *([f"Groups: {', '.join(groups)}"] if inputs.groups else []),
        *([f"Covariates: {', '.join(inputs.covariates)}"] if inputs.covariates else []),
    ]
    lines = _comments(about)
    for history, count, label, *values in zip(
        inputs.histories, inputs.counts, labels, *inputs.covariates.values(), strict=True
    ):
        lines.append(" ".join(map(str, [history, *(count * (label == group) for group in groups), *values])) + ";")
    return "\r\n".join(lines) + "\r\n"


def _comments(texts: list[str]) -> list[str]:
    return [f"/* {line} */" for text in texts for line in textwrap.wrap(_comment(text), 110)]


def _comment(text: str) -> str:
    """Text that can neither end a comment nor end a record."""
    return " ".join(re.sub(r"[*;\x00-\x1f]", "_", text).split())
