"""whaledesk multisite"""

import argparse
from dataclasses import replace

from whaledesk._errors import WhaledeskError
from whaledesk.cli import _arguments, _flags
from whaledesk.cli._output import print_outcome, progress_line

_DETAILS = ("median", "max_n", "models", "interactions", "sensitivity", "monte_carlo")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    from whaledesk.analysis.methods.multisite import METHOD

    _flags.add_flags(parser, METHOD.form)
    _arguments.add_source(parser)


def run(arguments: argparse.Namespace) -> None:
    from whaledesk.analysis.methods.multisite import METHOD

    options = replace(_flags.read(arguments, METHOD.form), beside_popan=False)
    with progress_line() as progress:
        outcome = METHOD.analyse(_arguments.request(arguments), options, progress)
    if outcome.result is None:
        raise WhaledeskError(" ".join(outcome.reasons))
    abundance = [
        {"occasion": season.occasion, **vars(season.abundance), "seen": season.seen}
        | {key: season.estimate and getattr(season.estimate, key) for key in _DETAILS}
        for season in outcome.result.seasons
    ]
    print_outcome(
        outcome, {"sites": options.sites, "priors": options.priors, "abundance": abundance} if arguments.json else None
    )
