"""whaledesk report"""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress, portion
from whaledesk.cli import _arguments, _flags
from whaledesk.cli._output import abundance_keys, by_occasion, finding_keys, print_findings, print_json, progress_line
from whaledesk.findings import Finding, about_output

if TYPE_CHECKING:
    from whaledesk.analysis.abundance.run import Run
    from whaledesk.analysis.abundance.settings import Settings
    from whaledesk.analysis.selection.sources import Request
    from whaledesk.report.documents.letterhead import Letterhead

_MODEL_KEYS = ("phi", "p", "neg2lnl", "parameters", "aicc", "weight", "qaicc", "deviance", "converged")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    from whaledesk.analysis.methods.declaration import ABUNDANCE

    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="FILE", help="the report to write: .pdf, .docx or .html"
    )
    group = parser.add_argument_group("the document (default: the catalogue's own options)")
    group.add_argument("--organisation", metavar="NAME", help="the name at the head of the first page")
    group.add_argument("--logo", type=Path, metavar="FILE", help="a PNG or JPEG to go beside it")
    group.add_argument("--precision", type=float, metavar="PERCENT", help="plan for this standard error (20)")
    group.add_argument("--decline", type=float, metavar="PERCENT", help="plan to detect this fall a year (5)")
    group.add_argument(
        "--r-max",
        type=float,
        metavar="SHARE",
        help="the greatest yearly growth, such as 0.04, for potential biological removal",
    )
    group.add_argument("--recovery-factor", type=float, metavar="F", help="its recovery factor, up to 1")
    _flags.add_flags(parser, ABUNDANCE.form)
    _arguments.add_source(parser)


def run(arguments: argparse.Namespace) -> None:
    from whaledesk.analysis.methods.declaration import ABUNDANCE
    from whaledesk.report.bundle import bundle_beside

    settings = _flags.read(arguments, ABUNDANCE.form)
    request, output = _arguments.request(arguments), arguments.output
    letterhead = _letterhead(request, arguments)
    with progress_line() as progress:
        result, notes = write_report(request, settings, output, progress, letterhead)
    if arguments.json:
        print_json(
            report_keys(result, letterhead, notes) | {"report": str(output), "bundle": str(bundle_beside(output))}
        )
    else:
        print_answer(result, letterhead, notes)
        print(f"Its histories and settings are in {bundle_beside(output)}")
        print(f"The report is at {output}")


def write_report(
    request: "Request", settings: "Settings", output: Path, progress: Progress, letterhead: "Letterhead | None" = None
) -> tuple["Run", list[Finding]]:
    """The run, and any findings about printing and keeping it."""
    from whaledesk.analysis.abundance.one_click import appraise
    from whaledesk.analysis.selection.sources import load_study
    from whaledesk.report.documents.formats import check_format
    from whaledesk.report.documents.letterhead import Letterhead

    check_format(output)
    result = appraise(load_study(request), settings, portion(progress, 0, 0.8))
    progress(0.8, "Typesetting")
    notes = write_document(result, letterhead or Letterhead(), output)
    if catalogue := request.catalogue():
        from whaledesk.report import stored

        try:
            stored.store(catalogue, result)
        except WhaledeskError as error:
            notes.append(about_output.not_stored(error))
    return result, notes


def write_document(result: "Run", letterhead: "Letterhead", output: Path) -> list[Finding]:
    from whaledesk.report.saving import prepare_saving

    return list(map(about_output.unprintable, prepare_saving([result], letterhead, output)()))


def print_answer(result: "Run", letterhead: "Letterhead", notes: list[Finding]) -> None:
    from whaledesk.report.abundance import answer

    more = [answer.missed_matches(result), answer.beside_grove(result)]
    if letterhead.removal_factors:
        more.append(answer.removal(result, letterhead.removal_factors))
    for line in filter(
        None,
        (
            result.population and f"{answer.headline(result)}.",
            answer.answer(result),
            *answer.findings(result),
            *more,
            answer.season_rule(result.provenance),
        ),
    ):
        print(line)
    print(f"Verdict: {result.verdict}. {' '.join(result.reasons) if result.totals else ''}".rstrip())
    print_findings([*result.remarks, *notes])


def report_keys(result: "Run", letterhead: "Letterhead", notes: list[Finding]) -> dict[str, object]:
    from whaledesk.estimation import Estimate

    rule, occasions = result.provenance.selection and result.provenance.selection.months, result.inputs.occasions
    keys = abundance_keys(result.abundance)
    if result.grove:
        keys["bootstrap"] = result.grove.bootstrap
    if result.fallback:
        keys["abundance"] = by_occasion(occasions, [dict(result.totals).get(each, Estimate()) for each in occasions])
    return {
        "individuals": result.inputs.individuals,
        "occasions": occasions,
        "seen": result.inputs.seen,
        "months": [rule.first, rule.last] if rule else None,
        "effort": result.provenance.effort and result.provenance.effort.values,
        "ledger": result.provenance.ledger,
        "method": result.method,
        "c_hat": result.c_hat,
        "models": [{key: getattr(m, key) for key in _MODEL_KEYS} for m in result.models],
        "averaged": [{key: getattr(m, key) for key in _MODEL_KEYS} for m in result.averaged],
        **keys,
        **_population_keys(result, letterhead),
        "sensitivity": [{"topic": a.topic, "change": a.change, **vars(a.estimate)} for a in result.alternatives],
        "undecided": [{"title": u.title, "occasion": u.occasion, "swing": u.swing} for u in result.undecided],
        "plan": _plan_keys(result, letterhead),
        "verdict": result.verdict,
        "reasons": result.reasons,
        **finding_keys([*result.findings, *notes]),
    }


def _population_keys(result: "Run", letterhead: "Letterhead") -> dict[str, object]:
    from whaledesk.estimation import potential_removal

    population, occasions, factors = result.population, result.inputs.occasions, letterhead.removal_factors
    changes = {"recent": result.changes.recent, "since_peak": result.changes.since_peak}
    return {
        "present": by_occasion(occasions, result.present) if result.totals else [],
        "known_alive": result.known_alive,
        "superpopulation": population and population.superpopulation,
        "n_min": result.n_min,
        "potential_removal": potential_removal(result.n_min, *factors) if result.n_min and factors else None,
        "change": {
            name: each and {**vars(each.size), "from": each.first, "to": each.last} for name, each in changes.items()
        },
        "error_rate": population and population.error_rate,
        "grove": by_occasion(occasions, result.grove.total) if result.grove else None,
    }


def _plan_keys(result: "Run", letterhead: "Letterhead") -> dict[str, object] | None:
    from whaledesk.analysis.abundance.planning import effort_for
    from whaledesk.estimation._models.cjs.planning import years_to_detect

    if (plan := result.plan) is None:
        return None
    multiple = effort_for(plan, letterhead.precision)
    return {
        "precision": letterhead.precision,
        "effort_multiple": multiple,
        "survey_days": multiple and plan.days and multiple * plan.days,
        "decline": letterhead.decline,
        "years": years_to_detect(letterhead.decline, plan.yearly_cv),
    }


def _letterhead(request: "Request", arguments: argparse.Namespace) -> "Letterhead":
    from whaledesk.report.documents.letterhead import Letterhead, read_letterhead, read_logo

    given = {
        "organisation": arguments.organisation,
        "logo": arguments.logo and read_logo(arguments.logo),
        "precision": arguments.precision and arguments.precision / 100,
        "decline": arguments.decline and arguments.decline / 100,
        "r_max": arguments.r_max,
        "recovery_factor": arguments.recovery_factor,
    }
    catalogue = request.catalogue()
    own = read_letterhead(catalogue.folder) if catalogue else Letterhead()
    return replace(own, **{name: value for name, value in given.items() if value is not None})
