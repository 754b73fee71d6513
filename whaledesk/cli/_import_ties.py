"""What `whaledesk import` says about photos and the rows that name them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from whaledesk._words import counted, listed

if TYPE_CHECKING:
    from whaledesk.exchange.photos.tying.ties import Problem, Ties

MOST_LISTED = 20
_KINDS = ("missing", "ambiguous", "unreadable", "left over")


def problems_of(ties: Sequence["Ties"]) -> dict[str, list["Problem"]]:
    """By kind. A photo is left over only if every sheet leaves it."""
    from whaledesk.exchange.photos.tying.ties import left_by_all

    left, first = {item.name for item in left_by_all(ties)}, next((each for each in ties if each.folder), None)
    found = [
        problem
        for each in ties
        for problem in each.problems
        if problem.kind != "left over" or (each is first and problem.name in left)
    ]
    return {kind: [problem for problem in found if problem.kind == kind] for kind in _KINDS}


def tie_keys(ties: Sequence["Ties"]) -> dict[str, object]:
    return {
        "columns": list(dict.fromkeys(heading for each in ties for heading in each.columns)),
        "tied": sum(each.tied for each in ties),
        "already": sum(each.already for each in ties),
        **{kind.replace(" ", "_"): list(map(_keys, problems)) for kind, problems in problems_of(ties).items()},
    }


def _keys(problem: "Problem") -> dict[str, object]:
    if problem.kind == "left over":
        return {"name": problem.name, "reason": problem.reason}
    keys = {"name": problem.name, "reason": problem.reason, "row": problem.row, "file": problem.sheet or None}
    return keys | {"whale": problem.whale, "candidates": problem.candidates}


def tie_warnings(ties: Sequence["Ties"]) -> list[str]:
    """For a script that looks only at the warnings."""
    return [
        f"{counted(len(problems), 'photo is', 'photos are')} {kind}: {listed((each.name for each in problems), 5)}."
        for kind, problems in problems_of(ties).items()
        if problems
    ]


def print_problems(ties: Sequence["Ties"]) -> None:
    found = problems_of(ties)
    sheets = list({problem.sheet for problems in found.values() for problem in problems} - {""})
    for kind, problems in found.items():
        for problem in problems[:MOST_LISTED]:
            print(f"{problem.sheet}: " if problem.sheet and sheets[1:] else "", problem, sep="")
        if len(problems) > MOST_LISTED:
            print(f"… and {len(problems) - MOST_LISTED:,} more that are {kind}; --json lists them all.")
