"""whaledesk migration"""

import argparse

from whaledesk._errors import WhaledeskError
from whaledesk.cli import _arguments
from whaledesk.cli._output import print_outcome, progress_line


def add_arguments(parser: argparse.ArgumentParser) -> None:
    for flag, name, example in (("--from", "origins", "A,B,C"), ("--to", "destinations", "X,Y")):
        parser.add_argument(
            flag,
            dest=name,
            type=_arguments.names,
            required=True,
            metavar=example,
            help=f"the {name}: regions or groups; A+B pools two",
        )
    parser.add_argument("--lump", type=int, default=1, metavar="YEARS", help="the years in a period (default: 1)")
    parser.add_argument(
        "--method",
        choices=["shortcut", "full"],
        default="shortcut",
        help="Jones's closed form, or the full likelihood (default: shortcut)",
    )
    parser.add_argument("--seed", type=int, default=1, metavar="N", help="of the starting values (default: 1)")
    _arguments.add_source(parser)


def run(arguments: argparse.Namespace) -> None:
    from whaledesk.analysis.methods.migration import Options, analyse

    options = Options(arguments.origins, arguments.destinations, arguments.lump, arguments.method, arguments.seed)
    with progress_line() as progress:
        outcome = analyse(_arguments.request(arguments), options, progress)
    result = outcome.result
    if result is None or result.outward.fit is None:
        raise WhaledeskError(" ".join(outcome.reasons))
    shown = ("transitions", "neg2lnl", "periods", "converged", "identified")
    outward, back = (
        each.fit and {key: getattr(each.fit, key) for key in shown} for each in (result.outward, result.back)
    )
    names = (*options.origins, *options.destinations)
    shared = {name: dict(zip(names, row, strict=True)) for name, row in zip(names, result.shared, strict=True)}
    print_outcome(outcome, {**(outward or {}), "back": back, "shared": shared} if arguments.json else None)
