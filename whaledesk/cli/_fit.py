"""whaledesk fit"""

import argparse

from whaledesk._words import counted, listed
from whaledesk.cli import _arguments
from whaledesk.cli._output import abundance_keys, print_json, print_table, print_warnings, progress_line


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("family", choices=["cjs"], help="cjs: Cormack-Jolly-Seber, with Horvitz-Thompson abundance")
    parser.add_argument(
        "--phi", default="1", metavar="F", help="the formula for survival, such as time:transient (default: 1)"
    )
    parser.add_argument("--p", default="1", metavar="F", help="the formula for detection, such as effort (default: 1)")
    parser.add_argument("--c-hat", type=float, default=1.0, metavar="C", help="multiply variances by this (default: 1)")
    _arguments.add_fixed(parser)
    _arguments.add_source(parser)
    _arguments.add_intervals(parser)


def run(arguments: argparse.Namespace) -> None:
    from whaledesk.analysis import tables, verdict
    from whaledesk.analysis.answer import with_interval
    from whaledesk.estimation import estimate_abundance, fit_cjs, rank_models

    data, warnings = _arguments.load_histories(arguments)
    fit = fit_cjs(data, arguments.phi, arguments.p, fixed=_arguments.fixed_values(arguments), c_hat=arguments.c_hat)
    result = None
    if fit.converged:
        with progress_line() as progress:
            options = {name: getattr(arguments, name) for name in ("bootstrap", "cohorts", "seed")}
            result = estimate_abundance(fit, progress=progress, **options)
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
