"""whaledesk gof"""

import argparse

from whaledesk._errors import WhaledeskError
from whaledesk.cli import _arguments
from whaledesk.cli._output import print_json, print_table, print_warnings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--components", action="store_true", help="also print each test by occasion")
    _arguments.add_source(parser)


def run(arguments: argparse.Namespace) -> None:
    from whaledesk.analysis.methods.detection import called_for
    from whaledesk.estimation import goodness_of_fit
    from whaledesk.report.abundance import tables

    data, warnings = _arguments.load_histories(_arguments.request(arguments))
    if len(data.occasions) < 3:
        raise WhaledeskError(
            f"The fit tests need at least 3 occasions, and there are {len(data.occasions)}. Add more seasons."
        )
    result = goodness_of_fit(data)
    if result.overall.df == 0:
        warnings.append("There are too few resightings for any of the tests, so nothing is known about the fit.")
    if not data.surveyed.all():
        warnings.append("The tests count a dot in a history as an occasion on which the animal was missed.")
    if finding := called_for(result):
        warnings.append(f"The tests find {finding}. To allow for it, add trap or mixture to the --p of fit cjs.")
    if arguments.json:
        print_json(vars(result) | {"warnings": warnings})
        return
    print_table(tables.gof_table(result))
    if arguments.components:
        print_table(tables.component_table(result))
    print_warnings(warnings)
