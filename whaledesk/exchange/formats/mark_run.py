"""The run files, such as mark001.inp, that RMark writes for MARK: commands, then the histories, then a model."""

import re
from dataclasses import dataclass
from itertools import takewhile

from whaledesk._errors import WhaledeskError

_START = re.compile(r"\bproc\s+chmatrix\b([^;]*);", re.IGNORECASE)
_COMMAND = re.compile(
    r"\s*(proc\s+chmatrix|time\s+intervals?|glabel\s*\(\s*\d+\s*\)|icovariates|strata)\s*=?([^;]*);", re.I
)
# These give two characters to an occasion, or no histories at all.
_NOT_LIVE = re.compile(r"etype\s*=\s*(known|dead|both|barker|brownie|nest|\w*livedead|\w*occup)", re.IGNORECASE)


@dataclass(frozen=True)
class Run:
    """`records` is the file with all but its histories blanked, so that lines keep their numbers."""

    records: str
    occasions: int | None
    group: str
    labels: list[str]
    covariates: list[str]
    intervals: str


def split_run(name: str, text: str) -> Run | None:
    if (start := _START.search(text)) is None:
        return None
    if other := _NOT_LIVE.search(start[1]):
        raise WhaledeskError(
            f"{name} is a run of MARK's type {other[1]}, which whaledesk does not fit. Give it live recaptures."
        )
    labels, covariates, intervals, at = list[str](), list[str](), list[str](), start.start()
    while command := _COMMAND.match(text, at):
        word, at = command[1].casefold(), command.end()
        if word.startswith("glabel"):
            labels.append(command[2].strip())
        elif word.startswith("time"):
            intervals = command[2].split()
        elif word == "icovariates":
            covariates = command[2].split()
    end = re.compile(r"\bproc\s", re.IGNORECASE).search(text, at)
    records = "\n" * len(re.findall(r"\r\n?|\n", text[:at])) + text[at : end.start() if end else None]
    occasions = re.search(r"occasions\s*=\s*(\d{1,6})", start[1], re.IGNORECASE)
    return Run(records, occasions and int(occasions[1]), *_factor(labels), covariates, ",".join(intervals))


def _factor(labels: list[str]) -> tuple[str, list[str]]:
    """RMark joins a factor's name to each of its levels: sexFemale and sexMale."""
    alike = takewhile(lambda letters: len(set(letters)) == 1, zip(*labels, strict=False))
    shared = re.match(r"[A-Za-z][a-z_]*", "".join(letters[0] for letters in alike))
    levels = [label.removeprefix(shared[0]).strip() for label in labels] if shared else []
    if shared and len(shared[0]) > 2 and all(levels) and len(set(levels)) == len(levels):
        return shared[0].casefold(), levels
    return "group", labels if len(set(labels)) == len(labels) else [str(n + 1) for n in range(len(labels))]
