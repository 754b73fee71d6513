"""whaledesk station"""

import argparse
from pathlib import Path

from whaledesk._words import counted
from whaledesk.cli._output import print_json, print_warnings, progress_line


def add_arguments(parser: argparse.ArgumentParser) -> None:
    steps = parser.add_subparsers(dest="step", metavar="STEP", required=True)
    copy = steps.add_parser("copy", help="make a field copy for a station")
    back = steps.add_parser("hand-back", help="write a field copy's new work to one file")
    merge = steps.add_parser("merge", help="merge a station's work into the curator's catalogue")
    for step in (copy, back, merge):
        step.add_argument("catalogue", type=Path, metavar="CATALOGUE")
        step.add_argument("--json", action="store_true", default=argparse.SUPPRESS, help="print one JSON object")
    copy.add_argument("-o", "--output", type=Path, required=True, metavar="FOLDER", help="a new folder")
    copy.add_argument("--name", required=True, help="the station's name, which starts its provisional numbers")
    copy.add_argument("--photos", type=int, default=3, metavar="N", help="of each feature of a whale (default: 3)")
    back.add_argument("-o", "--output", type=Path, required=True, metavar="FILE.whalework")
    merge.add_argument("file", type=Path, metavar="FILE.whalework")
    merge.add_argument("--dry-run", action="store_true", help="say what would change, and change nothing")


def run(arguments: argparse.Namespace) -> None:
    {"copy": _copy, "hand-back": _hand_back, "merge": _merge}[arguments.step](arguments)


def _copy(arguments: argparse.Namespace) -> None:
    from whaledesk.catalogue.storage.store import Catalogue
    from whaledesk.exchange.stations.field_copy import make_field_copy

    with progress_line() as progress:
        made = make_field_copy(
            Catalogue(arguments.catalogue), arguments.output, arguments.name, arguments.photos, progress
        )
    if arguments.json:
        print_json(vars(made))
    else:
        print(f"{arguments.output} has {counted(made.whales, 'whale')} and {counted(made.photos, 'photo')}.")


def _hand_back(arguments: argparse.Namespace) -> None:
    from whaledesk.catalogue.storage.store import Catalogue
    from whaledesk.exchange.stations.parcel import hand_back

    with progress_line() as progress:
        added = hand_back(Catalogue(arguments.catalogue), arguments.output, progress).work.added
    sightings, photos = len(added["sighting"]), len(added["photo"])
    if arguments.json:
        print_json({"sightings": sightings, "photos": photos})
    else:
        print(f"{arguments.output} has {counted(sightings, 'new sighting')} and {counted(photos, 'photo')}.")


def _merge(arguments: argparse.Namespace) -> None:
    from whaledesk.catalogue.storage.store import Catalogue
    from whaledesk.exchange.stations.merging import merge_parcel

    with progress_line() as progress:
        result = merge_parcel(
            Catalogue(arguments.catalogue), arguments.file, dry_run=arguments.dry_run, progress=progress
        )
    if arguments.json:
        counts = {f"{name}s": result.added.get(name, 0) for name in ("sighting", "photo")}
        print_json(counts | {key: getattr(result, key) for key in ("station", "numbers", "to_review", "warnings")})
        return
    print("\n".join([*result.effects, *["Nothing was changed, as this was a dry run."] * arguments.dry_run]))
    print_warnings(result.warnings)
