"""whaledesk unmarked"""

import argparse
from dataclasses import replace
from typing import TYPE_CHECKING

from whaledesk._errors import WhaledeskError
from whaledesk._words import listed
from whaledesk.cli import _arguments, _flags, _marking
from whaledesk.cli._output import finding_keys, print_findings, print_json, print_table, progress_line

if TYPE_CHECKING:
    from whaledesk.analysis.methods.marking import Marking
    from whaledesk.analysis.options.questions import Areas


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--method",
        default="report",
        metavar="NAME",
        help="report, chapman, multisite, detection, or a name that fit takes other than cjs; it is run with its "
        "usual models (default: report)",
    )
    _flags.add_flags(parser, _sites(), title="for --method multisite")
    group = parser.add_argument_group("an estimate of the marked animals, in place of a source")
    group.add_argument("--abundance", type=float, metavar="N")
    group.add_argument("--se", type=float, metavar="SE", help="its standard error")
    _marking.add_arguments(parser, "scores")
    _arguments.add_source(parser, optional=True)


def run(arguments: argparse.Namespace) -> None:
    marking = _marking.marking(arguments)
    assert marking is not None
    given = [each is not None for each in (arguments.abundance, arguments.se)]
    if any(given) if arguments.source else not all(given) or marking.share == "scores":
        arguments.wrong_usage("give either a SOURCE, or --abundance, --se and --marked")
    if arguments.source:
        _from_source(arguments, marking)
    else:
        _from_estimate(arguments)


def _sites() -> "Areas":
    from whaledesk.analysis.methods.multisite import SITES

    return replace(SITES, required=False)


def _from_estimate(arguments: argparse.Namespace) -> None:
    from whaledesk.estimation import Estimate

    totals = _marking.totals(arguments, [1], [Estimate(arguments.abundance, arguments.se)], None)
    if arguments.json:
        print_json(
            {"total": totals.values[0], "marked_share": totals.keys()["marked_share"], **finding_keys(totals.findings)}
        )
        return
    totals.print()
    print_findings(totals.findings)


def _from_source(arguments: argparse.Namespace, marking: "Marking") -> None:
    from whaledesk.analysis.methods import multisite, unmarked
    from whaledesk.analysis.methods.declaration import ABUNDANCE
    from whaledesk.report import registry
    from whaledesk.report.accounts.common import Titled

    kinds = {"report": ABUNDANCE.kind} | {each.name: each.kind for each in registry.methods() if each.counts_animals}
    if arguments.method not in kinds:
        arguments.wrong_usage(f"argument --method: choose {listed(kinds, len(kinds), 'or')}")
    kind, sites = kinds[arguments.method], _flags.read(arguments, _sites())
    if sites and kind != multisite.KIND:
        raise WhaledeskError("Only the multi-site estimate has sites. Leave out --sites, or add --method multisite.")
    options = unmarked.Options(kind, multisite.Options(sites) if sites else None, marking)
    with progress_line() as progress:
        outcome = registry.analyse(unmarked.KIND, _arguments.request(arguments), options, progress)
    if not isinstance(result := outcome.result, unmarked.Result):
        raise WhaledeskError(" ".join(outcome.reasons))
    if arguments.json:
        print_json(
            {
                "total": [line.total for line in result.lines if line.total.estimate][-1],
                "marked_share": result.share.value,
                "abundance": [{"occasion": line.occasion, **vars(line.marked)} for line in result.lines],
                "total_abundance": [{"occasion": line.occasion, **vars(line.total)} for line in result.lines],
                "verdict": outcome.verdict,
                **finding_keys(outcome.findings),
            }
        )
        return
    account = registry.account_of(outcome)
    print(account.answer, end="\n\n")
    print_table(next(each.table for page in account.pages.values() for each in page if isinstance(each, Titled)))
    print_findings(outcome.findings)
