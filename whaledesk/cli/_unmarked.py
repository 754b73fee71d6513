"""whaledesk unmarked"""

import argparse

from whaledesk._errors import WhaledeskError
from whaledesk.cli import _arguments, _marking
from whaledesk.cli._output import finding_keys, print_findings, print_json, print_table, progress_line

_METHODS = {"report": "abundance", "chapman": "two_samples"} | {
    name: name for name in ("popan", "closed", "robust", "pradel", "multistate", "detection", "multisite")
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--method", choices=list(_METHODS), default="report", help="run with its usual models (default: report)"
    )
    parser.add_argument("--sites", type=_arguments.names, default=(), metavar="A,B,C", help="for multisite")
    group = parser.add_argument_group("an estimate of the marked animals, in place of a source")
    group.add_argument("--abundance", type=float, metavar="N")
    group.add_argument("--se", type=float, metavar="SE", help="its standard error")
    _marking.add_arguments(parser, "scores")
    _arguments.add_source(parser, optional=True)
    parser.set_defaults(wrong_usage=parser.error)


def run(arguments: argparse.Namespace) -> None:
    given = [each is not None for each in (arguments.abundance, arguments.se)]
    if any(given) if arguments.source else not all(given) or arguments.marked == "scores":
        arguments.wrong_usage("give either a SOURCE, or --abundance, --se and --marked")
    (_from_source if arguments.source else _from_estimate)(arguments)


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


def _from_source(arguments: argparse.Namespace) -> None:
    from whaledesk.analysis import methods
    from whaledesk.analysis.methods.unmarked import Options, analyse

    kind, marking = _METHODS[arguments.method], _marking.marking(arguments)
    assert marking is not None
    if arguments.sites and kind != "multisite":
        raise WhaledeskError("Only the multi-site estimate has sites. Leave out --sites, or add --method multisite.")
    options = Options(kind, methods.module(kind).Options(arguments.sites) if kind == "multisite" else None, marking)
    with progress_line() as progress:
        outcome = analyse(_arguments.request(arguments), options, progress)
    if (result := outcome.result) is None:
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
    from whaledesk.report.accounts.unmarked import account, totals_table

    print(account(outcome).answer, end="\n\n")
    print_table(totals_table(options, result, outcome.provenance).table)
    print_findings(outcome.findings)
