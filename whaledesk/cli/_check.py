"""whaledesk check"""

import argparse
import sys
from pathlib import Path

from whaledesk._errors import WhaledeskError
from whaledesk._words import counted
from whaledesk.cli._output import print_json, print_warnings, progress_line


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("catalogue", type=Path, metavar="CATALOGUE")


def run(arguments: argparse.Namespace) -> int:
    from whaledesk.catalogue.storage.check import find_problems
    from whaledesk.catalogue.storage.damage import DamagedCatalogue
    from whaledesk.catalogue.storage.places import warning_about
    from whaledesk.catalogue.storage.store import Catalogue, is_catalogue

    try:
        with progress_line() as progress:
            problems = find_problems(Catalogue(arguments.catalogue), progress)
    except WhaledeskError as error:
        if not is_catalogue(arguments.catalogue) and not isinstance(error, DamagedCatalogue):
            raise
        problems = [str(error)]
    warnings = [text] if (text := warning_about(arguments.catalogue)) else []
    if arguments.json:
        print_json({"problems": problems} | ({"warnings": warnings} if warnings else {}))
    else:
        print("\n".join(problems) or "No problems were found.")
        print_warnings(warnings)
    if problems:
        print(f"whaledesk: {counted(len(problems), 'problem')} found. Nothing was changed.", file=sys.stderr)
    return int(bool(problems))
