"""whaledesk report"""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress, portion
from whaledesk.cli import _arguments
from whaledesk.cli._output import abundance_keys, print_json, print_warnings, progress_line

if TYPE_CHECKING:
    from whaledesk.analysis.run import Run, Settings
    from whaledesk.analysis.sources import Request

_MODEL_KEYS = ("phi", "p", "neg2lnl", "parameters", "aicc", "weight", "qaicc", "deviance", "converged")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="FILE.pdf", help="the report to write")
    _arguments.add_fixed(parser)
    _arguments.add_source(parser)
    _arguments.add_intervals(parser)


def run(arguments: argparse.Namespace) -> None:
    from whaledesk.analysis import answer
    from whaledesk.analysis.run import Settings

    settings = Settings((), _arguments.fixed_values(arguments), arguments.bootstrap, arguments.cohorts, arguments.seed)
    with progress_line() as progress:
        result, unsaved = write_report(_arguments.request(arguments), settings, arguments.output, progress)
    if not arguments.json:
        for line in filter(
            None, (answer.answer(result), *answer.findings(result), answer.season_rule(result.provenance))
        ):
            print(line)
        print(f"Verdict: {result.verdict}. {' '.join(result.reasons) if result.abundance else ''}".rstrip())
        print_warnings([*result.warnings, *unsaved])
        print(f"The report is at {arguments.output}")
        return
    rule = result.provenance.selection and result.provenance.selection.months
    print_json(
        {
            "individuals": result.inputs.individuals,
            "occasions": result.inputs.occasions,
            "seen": result.inputs.seen,
            "months": [rule.first, rule.last] if rule else None,
            "effort": result.provenance.effort and result.provenance.effort.values,
            "ledger": result.provenance.ledger,
            "c_hat": result.c_hat,
            "models": [{key: getattr(model, key) for key in _MODEL_KEYS} for model in result.models],
            **abundance_keys(result.abundance),
            "verdict": result.verdict,
            "reasons": result.reasons,
            "warnings": [*result.reasons, *result.warnings, *unsaved],
            "report": str(arguments.output),
        }
    )


def write_report(request: "Request", settings: "Settings", output: Path, progress: Progress) -> tuple["Run", list[str]]:
    """The run, and a warning if its catalogue could not keep it."""
    if output.suffix.lower() != ".pdf":
        raise WhaledeskError(f"Reports are written as PDF, and {output.name} is not one. End the name with .pdf.")

    from whaledesk._files import write_whole
    from whaledesk.analysis.abundance import analyse
    from whaledesk.analysis.sources import load_study
    from whaledesk.report.abundance import abundance_report
    from whaledesk.report.pdf import draw

    result = analyse(load_study(request), settings, portion(progress, 0, 0.7))
    progress(0.7, "Typesetting")
    write_whole(output, draw(abundance_report(result)).pdf())
    if catalogue := request.catalogue():
        from whaledesk.analysis import stored

        try:
            stored.store(catalogue, result)
        except WhaledeskError as error:
            return result, [f"The analysis was not stored. {error}"]
    return result, []
