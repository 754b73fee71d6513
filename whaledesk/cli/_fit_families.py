"""whaledesk fit, for the closed, Pradel, robust-design, multistate and unequal-detection models."""

import argparse
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from whaledesk._errors import WhaledeskError
from whaledesk._words import counted
from whaledesk.cli import _arguments, _marking
from whaledesk.cli._output import by_occasion, finding_keys, print_findings, print_json, print_table, progress_line
from whaledesk.findings import about_output, texts

if TYPE_CHECKING:
    from whaledesk.analysis.methods.comparison import Comparison
    from whaledesk.estimation import ModelFit, Numbers

_FORMULAS = ("phi", "lambda", "f", "p", "c", "pi", "psi")
_SETTINGS = ("likelihood", "secondary", "states")
_DETAILS = ("season", "frequencies", "chao", "chao_finite", "closure", "secondary", "states", "moves", "memory")


def run(kind: str, arguments: argparse.Namespace) -> None:
    from whaledesk.analysis import methods
    from whaledesk.estimation import Estimate, rank_models

    method, given = methods.module(kind), vars(arguments)
    settings = {name: given[name] for name in _SETTINGS if given[name] is not None}
    options = method.Options(fixed=_arguments.fixed_values(arguments), **settings)
    analysis: Comparison = method.Analysis(_marking.request(arguments), options)
    data, provenance = analysis.data, analysis.provenance
    if data is None:
        raise _arguments.nothing_left(provenance)
    with progress_line() as progress:
        (fit,) = analysis.fit([_model(kind, arguments)], arguments.c_hat, progress)
    shortcomings = analysis.shortcomings()
    findings = [*_arguments.notes(provenance, rates=kind != "closed"), *shortcomings, *fit.findings]
    findings += [] if shortcomings else analysis.cautions([fit])
    if arguments.bootstrap:
        findings.append(about_output.no_bootstrap())
    details = {key: value for key, value in analysis.details().items() if key in _DETAILS}
    if shortcomings or not fit.converged:
        fit = _withheld(fit)
    if shortcomings:
        details |= {key: Estimate() for key in details if key.startswith("chao")}
    totals = _marking.totals(arguments, fit.total.occasions, fit.total.abundance, provenance.selection)
    findings += totals.findings
    if arguments.json:
        plain = ("name", "formulas", "neg2lnl", "parameters", "aicc", "sample_size", "c_hat", "converged", "peaks")
        print_json(
            {key: getattr(fit, key) for key in (*plain, "real", "derived", "coefficients")}
            | {"qaicc": rank_models([fit])[0].qaicc, "individuals": data.individuals, **_keys(fit.total)}
            | {"groups": {name: _keys(each) for name, each in fit.groups.items()}, **details}
            | {**totals.keys(), **finding_keys(findings)}
        )
        return
    if shortcomings:
        print(f"No abundance is given. {' '.join(texts(shortcomings))}\n")
    unit = "session" if kind == "robust" else "occasion"
    print(
        f"{fit.name}: {counted(data.individuals, 'animal')}, {counted(len(data.occasions), unit)}, "
        f"{counted(fit.parameters, 'parameter')}"
    )
    _print(fit, details, unit)
    totals.print()
    print_findings([each for each in findings if each not in shortcomings])


def _model(kind: str, arguments: argparse.Namespace) -> dict[str, str]:
    from whaledesk.estimation import CLOSED_MODELS

    given = vars(arguments)
    model = {name: given[name] for name in _FORMULAS if given[name] is not None}
    if arguments.model:
        if "p" in model or "c" in model:
            raise WhaledeskError(f"{arguments.model} is itself a formula for p. Leave out --p and --c, or --model.")
        model["p"] = CLOSED_MODELS[arguments.model]
    if kind != "robust":
        return model
    from whaledesk.analysis.methods.robust import EMIGRATION

    emigration = arguments.emigration or "markovian"
    own = {name: given[name] for name in ("gamma", "gamma_prime") if given[name] is not None}
    if spare := [name for name in own if name not in EMIGRATION[emigration]]:
        raise WhaledeskError(f"With --emigration {emigration} there is no {spare[0]}. Leave out one of the two.")
    return model | EMIGRATION[emigration] | own


def _withheld(fit: "ModelFit") -> "ModelFit":
    """Without its numbers of animals, which f0 would give away."""
    from whaledesk.estimation import Estimate, Parameter

    def blank(numbers: "Numbers") -> "Numbers":
        return replace(numbers, abundance=(Estimate(),) * len(numbers.abundance))

    real = {
        name: tuple(Parameter(label=each.label, status="uninformed") for each in group) if name == "f0" else group
        for name, group in fit.real.items()
    }
    return replace(fit, real=real, total=blank(fit.total), groups={k: blank(each) for k, each in fit.groups.items()})


def _keys(numbers: "Numbers") -> dict[str, Any]:
    return {"seen": numbers.seen, "abundance": by_occasion(numbers.occasions, numbers.abundance)}


def _print(fit: "ModelFit", details: dict[str, Any], unit: str) -> None:
    from whaledesk._words import with_interval
    from whaledesk.report.abundance import tables
    from whaledesk.report.model_table import size_cell

    print(f"-2lnL {fit.neg2lnl:.3f}, AICc {tables.number(fit.aicc, 3)}\n")
    rows = [each for group in fit.real.values() for each in group]
    if fit.family == "pradel":
        rows += [replace(fit.derived[f"mean_{name}"][0], label=f"mean {name}") for name in ("growth", "recruitment")]
    print_table(tables.parameter_table("", rows))
    if "chao" in details:
        for name, each in {"": fit.total, **fit.groups}.items():
            print(f"Abundance{name and f', {name}'}: {size_cell(each.abundance[0])}")
        print(f"Chao's lower bound: {with_interval(details['chao'])}")
        return
    columns = {unit.capitalize(): list(map(str, fit.total.occasions)), "Seen": list(map(str, fit.total.seen))}
    for name, each in {"": fit.total, **fit.groups}.items():
        columns[f"Abundance{name and f', {name}'}"] = list(map(size_cell, each.abundance))
    print_table(tables.by_columns("", columns))
