"""whaledesk fit, for the methods that compare models: the command fits one of them."""

import argparse
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from whaledesk._errors import WhaledeskError
from whaledesk._tables import Table
from whaledesk.analysis import verdict
from whaledesk.analysis.abundance.settings import COHORTS, REPLICATES, SEED
from whaledesk.analysis.methods import comparison, detection, popan
from whaledesk.analysis.methods.comparison import Comparison, Family
from whaledesk.analysis.methods.declaration import AnyMethod
from whaledesk.analysis.options.models import Model
from whaledesk.analysis.options.option import Answers
from whaledesk.analysis.options.questions import Decimal
from whaledesk.cli import _arguments, _marking
from whaledesk.cli._output import (
    abundance_keys,
    by_occasion,
    finding_keys,
    print_findings,
    print_json,
    print_table,
    progress_line,
)
from whaledesk.estimation import (
    CJSFit,
    Estimate,
    ModelFit,
    Numbers,
    POPANFit,
    POPANPopulation,
    estimate_abundance,
    fit_cjs,
    fit_popan,
    rank_models,
)
from whaledesk.findings import Finding, about_estimates, about_output, texts
from whaledesk.report import one_model

_C_HAT = Decimal(flag="c-hat", default=1.0, metavar="C", help="Multiply variances by this.")
QUESTIONS = (_C_HAT, REPLICATES, COHORTS, SEED)
_OF_EVERY_FIT = ("neg2lnl", "parameters", "aicc", "sample_size", "c_hat", "converged", "real", "coefficients")


@dataclass(frozen=True)
class _Fitted:
    """`said` is the text before the totals. Findings that are `told` there are not repeated after them."""

    fit: CJSFit | POPANFit | ModelFit
    keys: Mapping[str, object]
    said: Sequence[str | Table]
    findings: Sequence[Finding]
    totals: _marking.Totals
    told: Sequence[Finding] = field(default=())


def applies(method: AnyMethod) -> bool:
    return isinstance(method, Family) or method is popan.METHOD


def run(method: AnyMethod, answers: Answers, arguments: argparse.Namespace) -> None:
    options = method.form.value(answers)
    if isinstance(options, popan.Options):
        fitted = _popan(options, answers, arguments)
    else:
        assert isinstance(method, Family)
        assert isinstance(options, comparison.Options)
        (model,) = options.models
        # A MARK file's own group or covariate may be called trap.
        terms = _words(model.get("p"), model.get("c")) - _words(
            arguments.covariates, arguments.groups.partition("=")[0]
        )
        if "pi" in model and "mixture" not in terms:
            raise WhaledeskError("Only a mixture has the share pi. Leave out --pi, or add the term mixture to --p.")
        if method is detection.METHOD and not {"trap", "mixture"} & terms:
            fitted = _cjs(model, options.fixed, answers, arguments)
        else:
            fitted = _family(method.comparison(_marking.request(arguments), options), model, answers, arguments)

    findings = [*fitted.findings, *fitted.totals.findings]
    if arguments.json:
        shared = _keys(fitted.fit, *_OF_EVERY_FIT) | {"qaicc": rank_models([fitted.fit])[0].qaicc}
        print_json({**shared, **fitted.keys, **fitted.totals.keys(), **finding_keys(findings)})
        return
    for each in fitted.said:
        print_table(each) if isinstance(each, Table) else print(each)
    fitted.totals.print()
    print_findings(each for each in findings if each not in fitted.told)


def _cjs(model: Model, fixed: dict[str, float], answers: Answers, arguments: argparse.Namespace) -> _Fitted:
    data, findings = _arguments.load_histories(_marking.request(arguments))
    fit, result = fit_cjs(data, **model, fixed=fixed, c_hat=answers[_C_HAT]), None
    if fit.converged:
        with progress_line() as progress:
            result = estimate_abundance(
                fit, bootstrap=answers[REPLICATES], cohorts=answers[COHORTS], seed=answers[SEED], progress=progress
            )
    findings += [*verdict.shortcomings(data, "occasion"), *fit.findings, *(result.findings if result else ())]
    if result and (thin := verdict.thin_occasions(data, result.detection)):
        findings.append(about_estimates.rests_on_model(thin))
    findings += verdict.unlinked(data, "occasion")
    marked = (result.occasions, result.total) if result else ((), ())
    keys = _keys(fit, "phi", "p", "deviance") | {
        "individuals": data.individuals,
        "seen": data.seen_by_occasion.tolist(),
        "real": (result or fit).real,
        **abundance_keys(result),
    }
    totals = _marking.totals(arguments, *marked, _arguments.selection(arguments))
    return _Fitted(fit, keys, one_model.of_cjs(fit, data, result), findings, totals)


def _popan(options: popan.Options, answers: Answers, arguments: argparse.Namespace) -> _Fitted:
    data, findings = _arguments.load_histories(_marking.request(arguments))
    fit = fit_popan(data, *options.models[0], fixed=options.fixed, c_hat=answers[_C_HAT])
    shortcomings = verdict.shortcomings(data, "occasion")
    findings += [*shortcomings, *fit.findings, *verdict.unlinked(data, "occasion")]
    findings += [about_output.popan_has_no_bootstrap()] * _wants_bootstrap(answers)
    if shortcomings or not fit.converged:
        fit = popan.without_numbers(fit)
    total = fit.total
    totals = _marking.totals(arguments, total.occasions, total.abundance, _arguments.selection(arguments))
    keys = _keys(fit, "phi", "p", "pent", "confounded") | _population_keys(total)
    keys["groups"] = {name: _population_keys(group) for name, group in fit.groups.items()}
    totals = replace(totals, superpopulation=total.superpopulation)
    return _Fitted(fit, keys, one_model.of_popan(fit, data), findings, totals)


def _family(analysis: Comparison, model: Model, answers: Answers, arguments: argparse.Namespace) -> _Fitted:
    data, provenance = analysis.data, analysis.provenance
    if data is None:
        raise _arguments.nothing_left(provenance)
    with progress_line() as progress:
        (fit,) = analysis.fit([model], answers[_C_HAT], progress)
    shortcomings, details = analysis.shortcomings(), analysis.details()
    findings = [*_arguments.notes(provenance, rates=analysis.has_rates), *shortcomings, *fit.findings]
    findings += [] if shortcomings else analysis.cautions([fit])
    findings += [about_output.no_bootstrap()] * _wants_bootstrap(answers)
    if shortcomings or not fit.converged:
        fit = comparison.without_numbers(fit)
    if shortcomings:
        details |= {key: Estimate() for key, value in details.items() if isinstance(value, Estimate)}
    keys = _keys(fit, "name", "formulas", "peaks", "derived") | _number_keys(fit.total) | details
    keys |= {"individuals": data.individuals, "groups": {name: _number_keys(e) for name, e in fit.groups.items()}}
    said = [f"No abundance is given. {' '.join(texts(shortcomings))}\n"] if shortcomings else []
    totals = _marking.totals(arguments, fit.total.occasions, fit.total.abundance, provenance.selection)
    told = one_model.of_family(fit, data, analysis.occasion_name, details.get("chao"))
    return _Fitted(fit, keys, [*said, *told], findings, totals, shortcomings)


def _wants_bootstrap(answers: Answers) -> bool:
    return REPLICATES in answers and answers[REPLICATES] != 0


def _words(*formulas: str | None) -> set[str]:
    return {word for text in formulas for word in re.findall(r"\w+", text or "")}


def _keys(fit: object, *names: str) -> dict[str, object]:
    return {name: getattr(fit, name) for name in names}


def _number_keys(numbers: Numbers | POPANPopulation) -> dict[str, object]:
    return {"seen": numbers.seen, "abundance": by_occasion(numbers.occasions, numbers.abundance)}


def _population_keys(numbers: POPANPopulation) -> dict[str, object]:
    keys = _keys(numbers, "individuals", "superpopulation", "gross_superpopulation") | _number_keys(numbers)
    return keys | {"births": by_occasion(numbers.occasions[1:], numbers.births)}
