"""whaledesk fit"""

import argparse
import itertools
import re
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from whaledesk._errors import WhaledeskError
from whaledesk._words import counted, listed
from whaledesk.cli import _arguments, _fit_families, _marking
from whaledesk.cli._output import (
    abundance_keys,
    by_occasion,
    finding_keys,
    print_findings,
    print_json,
    print_table,
    progress_line,
)
from whaledesk.findings import about_estimates, about_output

if TYPE_CHECKING:
    from whaledesk.estimation import POPANPopulation

# The options that each family takes, beside --p.
_FAMILIES = {
    "cjs": ("phi", "pi"),
    "popan": ("phi", "pent"),
    "closed": ("model", "c", "pi", "likelihood", "secondary"),
    "pradel": ("phi", "lambda", "f"),
    "robust": ("phi", "emigration", "gamma", "gamma_prime", "c", "pi", "likelihood", "secondary"),
    "multistate": ("phi", "psi", "states"),
}
_FORMULAS = {
    "phi": "survival, such as time:transient (default: 1)",
    "p": "detection, such as effort (default: 1; robust: session; multistate: state). Under cjs it may have the "
    "terms trap and mixture, and under closed and robust, c and mixture",
    "pent": "popan: entry (default: time)",
    "c": "closed, robust: recapture, apart from first capture (default: the same as p)",
    "pi": "the share in the first class of a mixture (default: 1)",
    "lambda": "pradel: growth (default: 1)",
    "f": "pradel: recruitment, in place of growth",
    "gamma": "robust: leaving for a time (default: 1)",
    "gamma-prime": "robust: staying away (default: 1)",
    "psi": "multistate: movement (default: state:tostate)",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "family",
        choices=list(_FAMILIES),
        help="cjs: Cormack-Jolly-Seber, with Horvitz-Thompson abundance; popan: a super-population; closed: one "
        "season; pradel: growth and recruitment; robust: temporary emigration; multistate: movement between regions",
    )
    formulas = parser.add_argument_group("formulas")
    for name, meaning in _FORMULAS.items():
        formulas.add_argument(f"--{name}", metavar="F", help=meaning)
    parser.add_argument(
        "--model", choices=["M0", "Mt", "Mb", "Mh", "Mtb", "Mth", "Mbh", "Mtbh"], help="closed: in place of --p"
    )
    parser.add_argument("--likelihood", choices=["full", "huggins"], help="closed, robust (default: full)")
    parser.add_argument("--emigration", choices=["none", "random", "markovian"], help="robust (default: markovian)")
    parser.add_argument(
        "--secondary",
        metavar="RULE",
        help="closed, robust: days, weeks or months within a season (default: chosen from the dates). For robust on "
        "a MARK file, the occasions of each session, such as 5,5,4; for closed, seasons makes each season an occasion",
    )
    parser.add_argument("--states", type=_arguments.names, metavar="A,B,C", help="multistate (default: every region)")
    parser.add_argument("--c-hat", type=float, default=1.0, metavar="C", help="multiply variances by this (default: 1)")
    _arguments.add_fixed(parser)
    _marking.add_arguments(parser)
    _arguments.add_source(parser)
    _arguments.add_intervals(parser)
    parser.set_defaults(bootstrap=None)


def run(arguments: argparse.Namespace) -> None:
    family = arguments.family
    # A MARK file's own group or covariate may be called trap.
    terms = _words(arguments.p, arguments.c) - _words(arguments.covariates, arguments.groups.partition("=")[0])
    for option in dict.fromkeys(itertools.chain(*_FAMILIES.values())):
        if getattr(arguments, option) is not None and option not in _FAMILIES[family]:
            owners = listed((f"fit {name}" for name, own in _FAMILIES.items() if option in own), joiner="or")
            raise WhaledeskError(
                f"fit {family} has no use for --{option.replace('_', '-')}. Leave it out, or use {owners}."
            )
    if arguments.pi is not None and "mixture" not in terms and "h" not in (arguments.model or ""):
        raise WhaledeskError("Only a mixture has the share pi. Leave out --pi, or add the term mixture to --p.")
    if family == "cjs" and {"trap", "mixture"} & terms:
        _fit_families.run("detection", arguments)
    elif family in ("cjs", "popan"):
        arguments.phi, arguments.p = ("1" if text is None else text for text in (arguments.phi, arguments.p))
        (_cjs if family == "cjs" else _popan)(arguments)
    else:
        _fit_families.run(family, arguments)


def _words(*texts: str | None) -> set[str]:
    return {word for text in texts for word in re.findall(r"\w+", text or "")}


def _popan(arguments: argparse.Namespace) -> None:
    from whaledesk._words import with_interval
    from whaledesk.analysis import verdict
    from whaledesk.estimation import fit_popan, rank_models
    from whaledesk.report.abundance import tables

    data, findings = _arguments.load_histories(_marking.request(arguments))
    fixed = _arguments.fixed_values(arguments)
    fit = fit_popan(data, arguments.phi, arguments.p, arguments.pent or "time", fixed=fixed, c_hat=arguments.c_hat)
    findings += [*verdict.shortcomings(data, "occasion"), *fit.findings, *verdict.unlinked(data, "occasion")]
    if arguments.bootstrap:
        findings.append(about_output.popan_has_no_bootstrap())
    if verdict.shortcomings(data, "occasion") or not fit.converged:
        fit = replace(
            fit, total=_withheld(fit.total), groups={name: _withheld(each) for name, each in fit.groups.items()}
        )
    total = fit.total
    totals = _marking.totals(arguments, total.occasions, total.abundance, _arguments.selection(arguments))
    findings += totals.findings
    whole = {"total_superpopulation": totals.of(total.superpopulation)} if totals.share else {}
    if arguments.json:
        plain = ("phi", "p", "pent", "neg2lnl", "parameters", "aicc", "sample_size", "c_hat", "converged", "confounded")
        print_json(
            {key: getattr(fit, key) for key in (*plain, "real", "coefficients")}
            | {"qaicc": rank_models([fit])[0].qaicc, **_population_keys(total), **finding_keys(findings)}
            | {"groups": {name: _population_keys(group) for name, group in fit.groups.items()}}
            | totals.keys()
            | whole
        )
        return
    print(
        f"{fit.name}: {counted(data.individuals, 'animal')}, {len(data.occasions)} occasions, "
        f"{fit.parameters} parameters"
    )
    print(f"-2lnL {fit.neg2lnl:.3f}, AICc {tables.number(fit.aicc, 3)}")
    for name, each in {"": total, **fit.groups}.items():
        print(f"Super-population{name and f', {name}'}: {with_interval(each.superpopulation)}")
    print()
    print_table(tables.parameter_table("", [each for group in fit.real.values() for each in group]))
    columns = {
        "Occasion": list(map(str, total.occasions)),
        "Seen": list(map(str, total.seen)),
        "Abundance": list(map(with_interval, total.abundance)),
        "Newly entered": ["–", *map(with_interval, total.births)],
    }
    print_table(tables.by_columns("", columns))
    totals.print()
    for size in whole.values():
        print(f"Super-population with unmarked animals: {with_interval(size)}")
    print_findings(findings)


def _withheld(numbers: "POPANPopulation") -> "POPANPopulation":
    from whaledesk.estimation import Estimate

    none, births = Estimate(), (Estimate(),) * len(numbers.births)
    return replace(
        numbers,
        superpopulation=none,
        gross_superpopulation=none,
        abundance=(none, *births),
        births=births,
        gross_births=births,
    )


def _population_keys(numbers: "POPANPopulation") -> dict[str, Any]:
    return {
        "individuals": numbers.individuals,
        "seen": numbers.seen,
        "superpopulation": numbers.superpopulation,
        "gross_superpopulation": numbers.gross_superpopulation,
        "abundance": by_occasion(numbers.occasions, numbers.abundance),
        "births": by_occasion(numbers.occasions[1:], numbers.births),
    }


def _cjs(arguments: argparse.Namespace) -> None:
    from whaledesk._words import with_interval
    from whaledesk.analysis import verdict
    from whaledesk.estimation import estimate_abundance, fit_cjs, rank_models
    from whaledesk.report.abundance import tables

    data, findings = _arguments.load_histories(_marking.request(arguments))
    fit = fit_cjs(data, arguments.phi, arguments.p, fixed=_arguments.fixed_values(arguments), c_hat=arguments.c_hat)
    result = None
    if fit.converged:
        with progress_line() as progress:
            replicates = 1000 if arguments.bootstrap is None else arguments.bootstrap
            result = estimate_abundance(
                fit, bootstrap=replicates, cohorts=arguments.cohorts, seed=arguments.seed, progress=progress
            )
    findings += [*verdict.shortcomings(data, "occasion"), *fit.findings, *(result.findings if result else ())]
    if result and (thin := verdict.thin_occasions(data, result.detection)):
        findings.append(about_estimates.rests_on_model(thin))
    findings += verdict.unlinked(data, "occasion")
    marked = (result.occasions, result.total) if result else ((), ())
    totals = _marking.totals(arguments, *marked, _arguments.selection(arguments))
    findings += totals.findings
    real = result.real if result else fit.real
    if arguments.json:
        plain = ("phi", "p", "neg2lnl", "parameters", "aicc", "deviance", "sample_size", "c_hat", "converged")
        print_json(
            {key: getattr(fit, key) for key in plain}
            | {
                "qaicc": rank_models([fit])[0].qaicc,
                "individuals": data.individuals,
                "seen": data.seen_by_occasion.tolist(),
            }
            | {"real": real, "coefficients": fit.coefficients, **abundance_keys(result), **finding_keys(findings)}
            | totals.keys()
        )
        return
    print(
        f"{fit.name}: {counted(data.individuals, 'animal')}, {len(data.occasions)} occasions, "
        f"{fit.parameters} parameters"
    )
    print(f"-2lnL {fit.neg2lnl:.3f}, deviance {fit.deviance:.3f}, AICc {tables.number(fit.aicc, 3)}\n")
    print_table(tables.parameter_table("", [*real["phi"], *real["p"]]))
    if result:
        columns = zip(
            result.occasions, data.seen_by_occasion, result.total, result.residents, result.transients, strict=True
        )
        rows = [[str(occasion), str(seen), *map(with_interval, estimates)] for occasion, seen, *estimates in columns]
        print_table(tables.Table("", ["Occasion", "Seen", "Total", "Residents", "Transients"], "lrrrr", rows))
    totals.print()
    print_findings(findings)
