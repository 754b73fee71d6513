"""whaledesk migration"""

import argparse

from whaledesk._errors import WhaledeskError
from whaledesk.cli import _arguments, _flags
from whaledesk.cli._output import print_outcome, progress_line


def add_arguments(parser: argparse.ArgumentParser) -> None:
    from whaledesk.analysis.methods.migration import METHOD

    _flags.add_flags(parser, METHOD.form)
    _arguments.add_source(parser)


def run(arguments: argparse.Namespace) -> None:
    from whaledesk.analysis.methods.migration import METHOD

    options = _flags.read(arguments, METHOD.form)
    with progress_line() as progress:
        outcome = METHOD.analyse(_arguments.request(arguments), options, progress)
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
