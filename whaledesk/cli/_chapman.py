"""whaledesk chapman"""

import argparse

from whaledesk._errors import WhaledeskError
from whaledesk.cli import _arguments, _flags
from whaledesk.cli._output import finding_keys, print_findings, print_json, print_outcome

_COUNTS = {
    "n1": "animals identified on the first occasion",
    "n2": "animals identified on the second",
    "m": "animals identified on both",
    "s1": "identifications on the first, one an animal a day (default: n1)",
    "s2": "identifications on the second (default: n2)",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    from whaledesk.analysis.methods.two_samples import METHOD

    _flags.add_flags(parser, METHOD.form)
    group = parser.add_argument_group("counts, in place of a source")
    for name, meaning in _COUNTS.items():
        group.add_argument(f"--{name}", type=int, metavar="N", help=meaning)
    _arguments.add_source(parser, optional=True)


def run(arguments: argparse.Namespace) -> None:
    given = {name for name in _COUNTS if getattr(arguments, name) is not None}
    if given if arguments.source else not given >= {"n1", "n2", "m"}:
        arguments.wrong_usage("give either a SOURCE, or --n1, --n2 and --m")
    (_from_source if arguments.source else _from_counts)(arguments)


def _from_counts(arguments: argparse.Namespace) -> None:
    from whaledesk._words import with_interval
    from whaledesk.analysis.methods.two_samples import METHOD
    from whaledesk.estimation import chapman

    error_rate = _flags.read(arguments, METHOD.form).error_rate
    if error_rate == "measured":
        raise WhaledeskError("An error rate is measured from a catalogue. With counts, give it as a number.")
    counts = {name: getattr(arguments, name) for name in _COUNTS}
    found = chapman(**counts, error_rate=error_rate)
    if arguments.json:
        counts |= {"s1": counts["s1"] or counts["n1"], "s2": counts["s2"] or counts["n2"]}
        print_json(
            counts
            | {key: getattr(found, key) for key in ("abundance", "uncorrected", "error_rate")}
            | finding_keys(found.findings)
        )
        return
    print(f"Abundance: {with_interval(found.abundance)}")
    if found.error_rate:
        print(f"Without the correction for missed matches: {with_interval(found.uncorrected)}")
    print_findings(found.findings)


def _from_source(arguments: argparse.Namespace) -> None:
    from whaledesk.analysis.methods.two_samples import METHOD, Sample
    from whaledesk.estimation import Estimate

    def keys(sample: Sample) -> dict[str, object]:
        found = sample.estimate
        return {name: getattr(sample, name) for name in _COUNTS} | {
            "abundance": found.abundance if found else Estimate(),
            "uncorrected": found.uncorrected if found else Estimate(),
            "error_rate": found and found.error_rate,
        }

    outcome = METHOD.analyse(_arguments.request(arguments), _flags.read(arguments, METHOD.form))
    result = outcome.result
    if result is None or result.chosen.estimate is None:
        raise WhaledeskError(" ".join(outcome.reasons))
    features = {sample.feature: keys(sample) for sample in result.by_feature if sample.feature}
    print_outcome(
        outcome, keys(result.chosen) | {"pair": result.pair, "features": features} if arguments.json else None
    )
