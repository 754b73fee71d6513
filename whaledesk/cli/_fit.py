"""whaledesk fit"""

import argparse
from collections.abc import Sequence
from typing import TYPE_CHECKING

from whaledesk._errors import WhaledeskError
from whaledesk._words import listed
from whaledesk.cli import _arguments, _flags, _marking
from whaledesk.cli._output import print_outcome, progress_line

if TYPE_CHECKING:
    from whaledesk.analysis.methods.declaration import AnyMethod
    from whaledesk.analysis.options.option import Question


def add_arguments(parser: argparse.ArgumentParser) -> None:
    methods = _methods()
    titles = {name: method.title for name, method in methods.items()}
    titles["cjs"] = "Cormack-Jolly-Seber, whose --p may have the terms trap and mixture"
    parser.add_argument("family", choices=list(methods), help="; ".join(f"{n}: {t}" for n, t in titles.items()))
    _flags.add_shared_flags(parser, _questions(), "options of the methods (F is a formula, such as time:transient)")
    _marking.add_arguments(parser)
    _arguments.add_source(parser)


def run(arguments: argparse.Namespace) -> None:
    from whaledesk.cli import _fit_one_model

    name, questions = arguments.family, _questions()
    for flag, users in _flags.users_of_flags(questions).items():
        if getattr(arguments, _flags.dest(flag)) and name not in users:
            owners = listed((f"fit {each}" for each in users), joiner="or")
            raise WhaledeskError(f"fit {name} has no use for --{flag}. Leave it out, or use {owners}.")
    method, answers = _methods()[name], _flags.answers(arguments, questions[name])
    if _fit_one_model.applies(method):
        _fit_one_model.run(method, answers, arguments)
    else:
        _run_whole(method, method.form.value(answers), arguments)


def _methods() -> dict[str, "AnyMethod"]:
    """The plain CJS model has the options of the one with unequal detection, so they share a name."""
    from whaledesk.analysis.methods import detection
    from whaledesk.report import registry

    methods = [entry.method for entry in registry.under_fit()]
    return {"cjs": detection.METHOD} | {each.name: each for each in methods if each is not detection.METHOD}


def _questions() -> dict[str, Sequence["Question[object]"]]:
    from whaledesk.cli import _fit_one_model

    return {
        name: [*method.form.questions(), *(_fit_one_model.QUESTIONS if _fit_one_model.applies(method) else ())]
        for name, method in _methods().items()
    }


def _run_whole(method: "AnyMethod", options: object, arguments: argparse.Namespace) -> None:
    """A method with no single model to fit. The keys of its JSON are the fields of its result."""
    from whaledesk.cli._output import by_occasion, fields_of

    if _marking.marking(arguments) and not method.counts_animals:
        raise WhaledeskError(f"fit {method.name} gives no abundance to scale up. Leave out --marked.")
    with progress_line() as progress:
        outcome = method.analyse(_marking.request(arguments), options, progress)
    if outcome.verdict == "insufficient":
        raise WhaledeskError(" ".join(outcome.reasons))
    sizes = dict(method.abundance(outcome.result) if method.abundance else ())
    totals = _marking.totals(arguments, list(sizes), list(sizes.values()), outcome.provenance.selection)
    keys = fields_of(outcome.result) | ({"abundance": by_occasion(list(sizes), list(sizes.values()))} if sizes else {})
    print_outcome(outcome.noting(*totals.findings), keys | totals.keys() if arguments.json else None)
    if not arguments.json:
        totals.print()
