"""whaledesk fit"""

import argparse
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from whaledesk._errors import WhaledeskError
from whaledesk._words import counted, listed
from whaledesk.cli import _arguments
from whaledesk.cli._output import abundance_keys, by_occasion, print_json, print_table, print_warnings, progress_line

if TYPE_CHECKING:
    from whaledesk.estimation import POPANPopulation


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "family",
        choices=["cjs", "popan"],
        help="cjs: Cormack-Jolly-Seber, with Horvitz-Thompson abundance; popan: a super-population",
    )
    parser.add_argument(
        "--phi", default="1", metavar="F", help="the formula for survival, such as time:transient (default: 1)"
    )
    parser.add_argument("--p", default="1", metavar="F", help="the formula for detection, such as effort (default: 1)")
    parser.add_argument("--pent", metavar="F", help="POPAN's formula for entry (default: time)")
    parser.add_argument("--c-hat", type=float, default=1.0, metavar="C", help="multiply variances by this (default: 1)")
    _arguments.add_fixed(parser)
    _arguments.add_source(parser)
    _arguments.add_intervals(parser)
    parser.set_defaults(bootstrap=None)


def run(arguments: argparse.Namespace) -> None:
    if arguments.family == "popan":
        _popan(arguments)
    elif arguments.pent is not None:
        raise WhaledeskError("Only POPAN has entry probabilities. Leave out --pent, or use fit popan.")
    else:
        _cjs(arguments)


def _popan(arguments: argparse.Namespace) -> None:
    from whaledesk.analysis import tables, verdict
    from whaledesk.analysis.answer import with_interval
    from whaledesk.estimation import fit_popan, rank_models

    data, warnings = _arguments.load_histories(arguments)
    fixed = _arguments.fixed_values(arguments)
    fit = fit_popan(data, arguments.phi, arguments.p, arguments.pent or "time", fixed=fixed, c_hat=arguments.c_hat)
    warnings += [*verdict.shortcomings(data, "occasion"), *fit.warnings, *verdict.unlinked(data, "occasion")]
    if arguments.bootstrap:
        warnings.append("POPAN's intervals are by the delta method, so --bootstrap was not used.")
    if verdict.shortcomings(data, "occasion") or not fit.converged:
        fit = replace(
            fit, total=_withheld(fit.total), groups={name: _withheld(each) for name, each in fit.groups.items()}
        )
    total = fit.total
    if arguments.json:
        plain = ("phi", "p", "pent", "neg2lnl", "parameters", "aicc", "sample_size", "c_hat", "converged", "confounded")
        print_json(
            {key: getattr(fit, key) for key in (*plain, "real", "coefficients")}
            | {"qaicc": rank_models([fit])[0].qaicc, **_population_keys(total), "warnings": warnings}
            | {"groups": {name: _population_keys(group) for name, group in fit.groups.items()}}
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
    print_warnings(warnings)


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
    from whaledesk.analysis import tables, verdict
    from whaledesk.analysis.answer import with_interval
    from whaledesk.estimation import estimate_abundance, fit_cjs, rank_models

    data, warnings = _arguments.load_histories(arguments)
    fit = fit_cjs(data, arguments.phi, arguments.p, fixed=_arguments.fixed_values(arguments), c_hat=arguments.c_hat)
    result = None
    if fit.converged:
        with progress_line() as progress:
            replicates = 1000 if arguments.bootstrap is None else arguments.bootstrap
            result = estimate_abundance(
                fit, bootstrap=replicates, cohorts=arguments.cohorts, seed=arguments.seed, progress=progress
            )
    warnings += [*verdict.shortcomings(data, "occasion"), *fit.warnings, *(result.warnings if result else ())]
    if result and (thin := verdict.thin_occasions(data, result.detection)):
        warnings.append(
            f"Few known animals were seen again on {listed(thin)}, so abundance then rests on the model alone."
        )
    warnings += verdict.unlinked(data, "occasion")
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
            | {"real": real, "coefficients": fit.coefficients, **abundance_keys(result), "warnings": warnings}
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
    print_warnings(warnings)
