"""Program MARK's encounter-history files."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from whaledesk._errors import WhaledeskError
from whaledesk._words import counted, quoted
from whaledesk.exchange.formats.mark_run import split_run
from whaledesk.exchange.sheets.text.decoding import figures_only, read_bytes

_COMMENT = re.compile(r"/\*.*?\*/", re.DOTALL)
_STATES = re.compile(r"[0-9A-Za-z.]+")
_MOST_ANIMALS = 100_000_000


@dataclass(frozen=True)
class InpRecords:
    """One entry for each history and group; a negative count is a loss on capture.

    `factors` are the groups that the file names itself, and `intervals` those that it gives, written like 1,2,1.
    """

    histories: list[str]
    counts: np.ndarray
    groups: list[str] | None
    covariates: dict[str, np.ndarray]
    warnings: tuple[str, ...]
    factors: dict[str, list[str]] = field(default_factory=dict)
    intervals: str = ""


def read_inp(
    path: Path, group_labels: Sequence[str] = (), covariate_names: Sequence[str] = (), *, states: bool = False
) -> InpRecords:
    text = figures_only(path.name, read_bytes(path))
    return parse_inp(path.name, text, group_labels, covariate_names, states=states)


def parse_inp(
    name: str, text: str, group_labels: Sequence[str] = (), covariate_names: Sequence[str] = (), *, states: bool = False
) -> InpRecords:
    """Without `group_labels`, frequency columns are pooled. With `states`, any letter or digit may mark a capture."""
    if run := split_run(name, text):
        own = run.labels if len(run.labels) > 1 and not group_labels else []
        found = parse_inp(name, run.records, group_labels or own, covariate_names or run.covariates, states=states)
        if run.occasions not in (None, len(found.histories[0])):
            raise WhaledeskError(
                f"{name} declares {run.occasions} occasions, but its histories have {len(found.histories[0])} "
                "characters. Give live recaptures only, with one character for each occasion."
            )
        factors = {run.group: found.groups} if own and found.groups else {}
        note = f"{name} is a run file of MARK. Its histories, groups and intervals were read, and its model was not."
        notes = (*found.warnings, note)
        return replace(
            found, groups=None if own else found.groups, factors=factors, intervals=run.intervals, warnings=notes
        )
    lines, records = _records(name, text, states)
    histories = [record[0] for record in records]
    numbers = _numbers(name, lines, records)
    groups, warnings = _frequency_columns(name, numbers, len(group_labels), len(covariate_names))
    frequencies = numbers[:, :groups]
    bad = np.flatnonzero(((frequencies != np.round(frequencies)) | (np.abs(frequencies) > _MOST_ANIMALS)).any(axis=1))
    if bad.size:
        raise WhaledeskError(
            f"{name}, line {lines[bad[0]]}: a frequency is not a whole number of animals. "
            "Correct it, or check the number of groups."
        )
    never = int(np.abs(frequencies[[not history.strip("0.") for history in histories]]).sum())
    if never:
        warnings.append(f"{name} has {counted(never, 'animal')} never seen, which the models cannot use.")
    row, group = np.nonzero(frequencies)
    if row.size == 0:
        raise WhaledeskError(f"{name} holds no animals: every frequency is 0.")
    names = covariate_names or [f"cov{n + 1}" for n in range(numbers.shape[1] - groups)]
    return InpRecords(
        histories=[histories[n] for n in row],
        counts=frequencies[row, group],
        groups=[group_labels[n] for n in group.tolist()] if group_labels else None,
        covariates={covariate: numbers[row, groups + n] for n, covariate in enumerate(names)},
        warnings=tuple(warnings),
    )


def _records(name: str, text: str, states: bool) -> tuple[list[int], list[list[str]]]:
    """Each record's fields, and the line on which it starts."""
    text = re.sub(r"\r\n?", "\n", text)
    text = _COMMENT.sub(lambda comment: " " + "\n" * comment[0].count("\n"), text)
    if (opening := text.find("/*")) >= 0:
        line = text.count("\n", 0, opening) + 1
        raise WhaledeskError(f"{name}, line {line}: a comment is opened and never closed. End it with */.")
    lines, records, line = [], [], 1
    pieces = text.split(";")
    for piece in pieces:
        if fields := piece.split():
            lines.append(line + piece.count("\n", 0, piece.index(fields[0])))
            records.append(fields)
        line += piece.count("\n")
    if not records:
        raise WhaledeskError(f"{name} has no capture histories. Each line should look like: 0110 1;")
    for line, fields in zip(lines, records, strict=True):
        of_states = _STATES.fullmatch(fields[0])
        if not of_states or (not states and fields[0].strip("01.")):
            hint = " If the characters are states, fit a multistate model." if of_states and "0" in fields[0] else ""
            raise WhaledeskError(
                f"{name}, line {line}: {quoted(fields[0])} is not a capture history. Use only "
                f"{'letters, digits' if states else '0, 1'} and '.', and put any other text between /* and */.{hint}"
            )
        if len(fields[0]) != len(records[0][0]):
            raise WhaledeskError(
                f"{name}, line {line}: this history has {len(fields[0])} occasions and the first has "
                f"{len(records[0][0])}. Make them equal; a spreadsheet may have dropped leading zeros."
            )
    if pieces[-1].strip():
        raise WhaledeskError(f"{name}, line {lines[-1]}: the record has no closing semicolon. End every record with ;")
    return lines, records


def _numbers(name: str, lines: list[int], records: list[list[str]]) -> np.ndarray:
    widths = np.array([len(fields) - 1 for fields in records])
    usual = int(np.bincount(widths).argmax())
    if (odd := np.flatnonzero((widths != usual) | (widths == 0))).size:
        raise WhaledeskError(
            f"{name}, line {lines[odd[0]]}: {counted(int(widths[odd[0]]), 'number')} after the history, "
            f"where {max(usual, 1)} should be. Check for a missing frequency or semicolon."
        )
    rows = []
    for line, fields in zip(lines, records, strict=True):
        try:
            rows.append([float(each) for each in fields[1:]])
            if not -1e300 < sum(rows[-1]) < 1e300:
                raise ValueError
        except ValueError:
            raise WhaledeskError(
                f"{name}, line {line}: {quoted(' '.join(fields[1:]))} should be numbers only, with a decimal point."
            ) from None
    return np.array(rows)


def _frequency_columns(name: str, numbers: np.ndarray, groups: int, covariates: int) -> tuple[int, list[str]]:
    """How many columns are frequencies. The format does not say, so take only what is evident."""
    width = numbers.shape[1]
    if groups + covariates > width or (groups and covariates and groups + covariates != width) or covariates == width:
        raise WhaledeskError(
            f"{name} has {counted(width, 'number')} after each history, which does not fit "
            f"{counted(groups or 1, 'group')} and {counted(covariates, 'covariate')}. Correct the names given."
        )
    if covariates or groups == width or width == 1:
        return width - covariates, []
    # Every record must hold an animal, so there are at least as many groups as it takes to find one.
    needed = int(np.argmax(numbers != 0, axis=1).max()) + 1
    if groups:
        if needed > groups:
            raise WhaledeskError(
                f"{name} has animals beyond its first {counted(groups, 'frequency column')}. "
                f"Name at least {needed} groups."
            )
        return groups, [f"The last {counted(width - groups, 'column')} of {name} were read as individual covariates."]
    whole = np.all(numbers == np.round(numbers), axis=0)
    if needed == width and whole.all():
        return width, [
            f"The {width} groups of {name} are pooled. Name them to fit and test them apart "
            f"(--groups sex={','.join(map(chr, range(65, 65 + min(width, 26))))})."
        ]
    if needed < width and not whole[needed]:
        return needed, [f"{name} was read as {counted(needed, 'group')} and {counted(width - needed, 'covariate')}."]
    raise WhaledeskError(
        f"{name} has {width} numbers after each history, and does not say which are groups and which are "
        "covariates. Name the groups (--groups sex=Female,Male) or the covariates (--covariates length,age)."
    )
