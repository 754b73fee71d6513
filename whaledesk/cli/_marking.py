"""The options and the output that allow for animals too plain to identify."""

import argparse
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from whaledesk._errors import WhaledeskError
from whaledesk.cli import _arguments
from whaledesk.cli._output import by_occasion, print_table
from whaledesk.findings import Finding

if TYPE_CHECKING:
    from whaledesk.analysis.methods.unmarked import Marking, Share
    from whaledesk.analysis.selection.selection import Selection
    from whaledesk.analysis.selection.sources import Request
    from whaledesk.estimation import Estimate


def add_arguments(parser: argparse.ArgumentParser, default: str | None = None) -> None:
    group = parser.add_argument_group("animals too plain to identify")
    group.add_argument(
        "--marked",
        default=default,
        metavar="SHARE",
        help="the share that can be identified: scores, to take it from the catalogue's distinctiveness scores; "
        "counts such as 120/150; or a value and its error, such as 0.8+-0.03",
    )
    group.add_argument(
        "--least-distinctiveness", type=int, metavar="N", help="the lowest score that counts as marked (default: 3)"
    )


def marking(arguments: argparse.Namespace) -> "Marking | None":
    least = arguments.least_distinctiveness
    if least is not None and arguments.marked != "scores":
        raise WhaledeskError("--least-distinctiveness is for a share that comes from scores. Add --marked scores.")
    if arguments.marked is None:
        return None
    from whaledesk.analysis.methods.unmarked import Marking

    return Marking(arguments.marked) if least is None else Marking(arguments.marked, least)


def request(arguments: argparse.Namespace) -> "Request":
    """The request for the marked animals."""
    whole, rule = _arguments.request(arguments), marking(arguments)
    return rule.narrowed(whole) if rule else whole


@dataclass(frozen=True)
class Totals:
    """With no `share`, no correction was asked for and nothing is printed."""

    share: "Share | None" = None
    occasions: Sequence[int] = ()
    values: Sequence["Estimate"] = ()

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self.share.findings if self.share else ()

    def of(self, marked: "Estimate") -> "Estimate":
        from whaledesk.estimation import include_unmarked

        assert self.share is not None
        return include_unmarked(marked, self.share.value)

    def keys(self) -> dict[str, Any]:
        if self.share is None:
            return {}
        return {"marked_share": self.share.value, "total_abundance": by_occasion(self.occasions, self.values)}

    def print(self) -> None:
        from whaledesk._words import with_interval
        from whaledesk.report.abundance import tables

        if self.share is None:
            return
        print(f"Share marked: {with_interval(self.share.value, 3)}")
        if len(self.values) == 1:
            print(f"With unmarked animals: {with_interval(self.values[0])}")
            return
        totals = list(map(with_interval, self.values))
        print_table(tables.by_columns("", {"Occasion": list(map(str, self.occasions)), "With unmarked": totals}))


def totals(
    arguments: argparse.Namespace, occasions: Sequence[int], marked: Sequence["Estimate"], selection: "Selection | None"
) -> Totals:
    from whaledesk.estimation import include_unmarked

    if (rule := marking(arguments)) is None:
        return Totals()
    share = rule.measured(_arguments.request(arguments), selection)
    return Totals(share, occasions, [include_unmarked(each, share.value) for each in marked])
