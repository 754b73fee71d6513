"""A command's flags, made from the questions that a method declares."""

import argparse
from collections.abc import Callable, Mapping, Sequence

from whaledesk._errors import WhaledeskError
from whaledesk.analysis.options.option import Answers, Option, Question, T
from whaledesk.analysis.options.questions import Choice


def add_flags(parser: argparse.ArgumentParser, *forms: Option[object], title: str = "options of the method") -> None:
    add_shared_flags(parser, {"": [question for form in forms for question in form.questions()]}, title)


def add_shared_flags(
    parser: argparse.ArgumentParser, methods: Mapping[str, Sequence[Question[object]]], title: str
) -> None:
    """One flag may serve several methods, so it is kept as text until the method is known."""
    group = parser.add_argument_group(title)
    parser.set_defaults(wrong_usage=parser.error)
    for flag, users in users_of_flags(methods).items():
        meanings: dict[str, list[str]] = {}
        for name, question in users.items():
            meanings.setdefault(_help(question), []).append(name)
        told = [
            text if len(names) == len(methods) else f"{', '.join(names)}: {text}" for text, names in meanings.items()
        ]
        group.add_argument(
            f"--{flag}",
            action="append",
            dest=dest(flag),
            metavar=_metavar(next(iter(users.values()))),
            required=len(users) == len(methods) and all(each.required for each in users.values()),
            help=" ".join(told).replace("%", "%%"),
        )


def users_of_flags(methods: Mapping[str, Sequence[Question[object]]]) -> dict[str, dict[str, Question[object]]]:
    found: dict[str, dict[str, Question[object]]] = {}
    for name, questions in methods.items():
        for question in questions:
            if question.flag:
                found.setdefault(question.flag, {})[name] = question
    return found


def dest(flag: str) -> str:
    return f"texts of --{flag}"


def read(arguments: argparse.Namespace, form: Option[T]) -> T:
    return form.value(answers(arguments, form.questions()))


def answers(arguments: argparse.Namespace, questions: Sequence[Question[object]]) -> Answers:
    given: dict[Question[object], Callable[[], object]] = {}
    for question in questions:
        if texts := question.flag and getattr(arguments, dest(question.flag)):
            given[question] = _parsed(arguments, question, texts)
        elif question.required:
            arguments.wrong_usage(f"the following arguments are required: --{question.flag}")
    return Answers(given, command=True)


def _parsed(arguments: argparse.Namespace, question: Question[object], texts: Sequence[str]) -> Callable[[], object]:
    try:
        value = question.parse_flags(texts)
    except WhaledeskError:
        raise
    except ValueError as error:
        arguments.wrong_usage(f"argument --{question.flag}: {error}")
    return lambda: value


def _help(question: Question[object]) -> str:
    usual = question.default
    return (
        f"{question.help} The default is {usual}." if usual and isinstance(usual, str | int | float) else question.help
    )


def _metavar(question: Question[object]) -> str:
    return "|".join(map(str, question.choices.values())) if isinstance(question, Choice) else question.metavar
