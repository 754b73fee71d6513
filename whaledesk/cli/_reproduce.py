"""whaledesk reproduce"""

import argparse
from pathlib import Path

from whaledesk.cli._output import print_json, progress_line
from whaledesk.cli._report import print_answer, report_keys, write_document

_MOST_SHOWN = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("bundle", type=Path, metavar="BUNDLE", help="the .bundle.zip that came with a report")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="also write the report again")


def run(arguments: argparse.Namespace) -> int:
    from whaledesk.analysis.abundance.one_click import repeat
    from whaledesk.report.bundle import read_bundle
    from whaledesk.report.documents.formats import check_format
    from whaledesk.report.reproducing import agreement, differences

    if arguments.output:
        check_format(arguments.output)
    bundle = read_bundle(arguments.bundle)
    with progress_line() as progress:
        again = repeat(bundle.run, progress)
    found = differences(bundle.run, again)
    notes = write_document(again, bundle.letterhead, arguments.output) if arguments.output else []
    if arguments.json:
        print_json(report_keys(again, bundle.letterhead, notes) | {"same": not found, "differences": found})
    else:
        print_answer(again, bundle.letterhead, notes)
        print(
            "Some figures differ from the report's:" if found else f"Worked out again, {agreement(bundle.run, again)}."
        )
        for line in found if len(found) <= _MOST_SHOWN else [*found[:_MOST_SHOWN], "…", found[-1]]:
            print(f"  {line}")
    return int(bool(found))
