"""whaledesk multisite"""

import argparse

from whaledesk._errors import WhaledeskError
from whaledesk.cli import _arguments
from whaledesk.cli._output import print_outcome, progress_line

_PRIORS = {
    "site_sd": "the SD of a site's effect (default: 2)",
    "interaction_sd": "the SD of a pair's effect (default: 0.5)",
    "interaction_probability": "the chance that a pair interacts (default: 0.5)",
}
_DETAILS = ("median", "max_n", "models", "interactions", "sensitivity", "monte_carlo")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--sites",
        type=_arguments.names,
        required=True,
        metavar="A,B,C",
        help="two to five regions or groups; A+B pools two",
    )
    parser.add_argument(
        "--max-n", type=int, metavar="N", help="the upper bound of abundance (default: from the counts)"
    )
    parser.add_argument("--seed", type=int, default=1, metavar="N", help="of the sampler (default: 1)")
    group = parser.add_argument_group("priors")
    for name, meaning in _PRIORS.items():
        group.add_argument(f"--{name.replace('_', '-')}", type=float, metavar="X", help=meaning)
    _arguments.add_source(parser)


def run(arguments: argparse.Namespace) -> None:
    from whaledesk.analysis.methods.multisite import Options, analyse
    from whaledesk.estimation import MultisitePriors

    priors = MultisitePriors(**{name: value for name in _PRIORS if (value := getattr(arguments, name)) is not None})
    options = Options(arguments.sites, arguments.max_n, priors, arguments.seed, beside_popan=False)
    with progress_line() as progress:
        outcome = analyse(_arguments.request(arguments), options, progress)
    if outcome.result is None:
        raise WhaledeskError(" ".join(outcome.reasons))
    abundance = [
        {"occasion": season.occasion, **vars(season.abundance), "seen": season.seen}
        | {key: season.estimate and getattr(season.estimate, key) for key in _DETAILS}
        for season in outcome.result.seasons
    ]
    print_outcome(
        outcome, {"sites": options.sites, "priors": priors, "abundance": abundance} if arguments.json else None
    )
