"""whaledesk gof"""

import argparse

from whaledesk._errors import WhaledeskError
from whaledesk.cli import _arguments
from whaledesk.cli._output import finding_keys, print_findings, print_json, print_table
from whaledesk.findings import about_assumptions, about_evidence, about_output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--components", action="store_true", help="also print each test by occasion")
    _arguments.add_source(parser)


def run(arguments: argparse.Namespace) -> None:
    from whaledesk.estimation import goodness_of_fit
    from whaledesk.report.abundance import tables
    from whaledesk.report.accounts.detection import called_for

    data, findings = _arguments.load_histories(_arguments.request(arguments))
    if len(data.occasions) < 3:
        raise WhaledeskError(
            f"The fit tests need at least 3 occasions, and there are {len(data.occasions)}. Add more seasons."
        )
    result = goodness_of_fit(data)
    if result.overall.df == 0:
        findings.append(about_evidence.nothing_testable())
    if not data.surveyed.all():
        findings.append(about_output.dots_count_as_missed())
    if faults := called_for(result):
        findings.append(about_assumptions.detection_models_called_for(faults))
    if arguments.json:
        print_json(vars(result) | finding_keys(findings))
        return
    print_table(tables.gof_table(result))
    if arguments.components:
        print_table(tables.component_table(result))
    print_findings(findings)
