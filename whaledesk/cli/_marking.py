"""The options and the output that allow for animals too plain to identify."""

import argparse
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from whaledesk.cli import _arguments, _flags
from whaledesk.cli._output import by_occasion, print_table
from whaledesk.findings import Finding

if TYPE_CHECKING:
    from whaledesk.analysis.methods.marking import Marking, Share
    from whaledesk.analysis.selection.selection import Selection
    from whaledesk.analysis.selection.sources import Request
    from whaledesk.estimation import Estimate


def add_arguments(parser: argparse.ArgumentParser, default: str | None = None) -> None:
    from whaledesk.analysis.methods.marking import MARKING, SHARE

    _flags.add_flags(parser, MARKING, title="animals too plain to identify")
    if default:
        parser.set_defaults(**{_flags.dest(SHARE.flag): [default]})


def marking(arguments: argparse.Namespace) -> "Marking | None":
    from whaledesk.analysis.methods.marking import MARKING

    return _flags.read(arguments, MARKING)


def request(arguments: argparse.Namespace) -> "Request":
    """The request for the marked animals."""
    whole, rule = _arguments.request(arguments), marking(arguments)
    return rule.narrowed(whole) if rule else whole


@dataclass(frozen=True)
class Totals:
    """With no `share`, no correction was asked for and nothing is printed."""

    share: "Share | None" = None
    occasions: Sequence[int | None] = ()
    values: Sequence["Estimate"] = ()
    superpopulation: "Estimate | None" = None  # of the marked animals

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self.share.findings if self.share else ()

    def of(self, marked: "Estimate") -> "Estimate":
        from whaledesk.estimation import include_unmarked

        assert self.share is not None
        return include_unmarked(marked, self.share.value)

    def keys(self) -> dict[str, object]:
        if self.share is None:
            return {}
        whole = {"total_superpopulation": self.of(self.superpopulation)} if self.superpopulation else {}
        return {**whole, "marked_share": self.share.value, "total_abundance": by_occasion(self.occasions, self.values)}

    def print(self) -> None:
        from whaledesk._words import with_interval
        from whaledesk.report.abundance import tables

        if self.share is None:
            return
        print(f"Share marked: {with_interval(self.share.value, 3)}")
        if len(self.values) == 1:
            print(f"With unmarked animals: {with_interval(self.values[0])}")
        else:
            columns = {
                "Occasion": list(map(str, self.occasions)),
                "With unmarked": list(map(with_interval, self.values)),
            }
            print_table(tables.by_columns("", columns))
        if self.superpopulation:
            print(f"Super-population with unmarked animals: {with_interval(self.of(self.superpopulation))}")


def totals(
    arguments: argparse.Namespace,
    occasions: Sequence[int | None],
    marked: Sequence["Estimate"],
    selection: "Selection | None",
) -> Totals:
    from whaledesk.estimation import include_unmarked

    if (rule := marking(arguments)) is None:
        return Totals()
    share = rule.measured(_arguments.request(arguments), selection)
    return Totals(share, occasions, [include_unmarked(each, share.value) for each in marked])
