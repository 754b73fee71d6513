"""whaledesk import"""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from whaledesk.cli import _arguments, _import_photos
from whaledesk.cli._output import print_json, print_warnings
from whaledesk.exchange.sheets.importing.pause_gc import without_collection

if TYPE_CHECKING:
    from whaledesk.exchange.sheets.importing.plan import ImportPlan

_MOST_LISTED = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("catalogue", type=Path, metavar="CATALOGUE", help="a folder; made if it is missing")
    parser.add_argument(
        "files", type=Path, nargs="+", metavar="FILE", help="sheets, or photos, their folders and GPX tracks"
    )
    parser.add_argument("--dry-run", action="store_true", help="say what would happen, and change nothing")
    parser.add_argument(
        "--as",
        dest="kind",
        choices=["sightings", "surveys", "genotypes", "whales", "track"],
        help="what the files hold, where their headers do not show it",
    )
    parser.add_argument("--leading-zeros", choices=["same", "different"], help="whether 0001 and 1 are the same whale")
    parser.add_argument(
        "--ids-of",
        metavar="CATALOGUE",
        help="look every ID up among that catalogue's aliases; mixed looks up only unknown IDs, and own none",
    )
    _arguments.add_sheet(parser)
    _import_photos.add_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    with without_collection():  # loading the libraries makes no garbage either
        from whaledesk.exchange.photos.photo_plan import read_zone
        from whaledesk.exchange.photos.photo_scan import is_photo_source
        from whaledesk.exchange.sheets.importing.plan import import_files

    if any(is_photo_source(path) or path.suffix.lower() == ".gpx" for path in arguments.files):
        _import_photos.run(arguments)
        return
    options = replace(
        _arguments.sheet_options(arguments),
        kind=arguments.kind,
        leading_zeros=arguments.leading_zeros,
        ids_of=arguments.ids_of,
        utc_offset=read_zone(arguments.utc_offset) if arguments.utc_offset else None,
    )
    plans = import_files(arguments.catalogue, arguments.files, options, dry_run=arguments.dry_run)
    if arguments.json:
        print_json(
            {
                "rows": sum(plan.rows for plan in plans),
                "imported": sum(plan.imported for plan in plans),
                "duplicates": sum(len(plan.duplicates) for plan in plans),
                "set_aside": [
                    {"row": row.row, "reason": row.reason, "file": plan.sheet.table.name}
                    for plan in plans
                    for row in plan.sheet.set_aside
                ],
                "new_whales": sum(plan.new_whales for plan in plans),
                "files": [
                    {"name": p.sheet.table.name, "kind": p.sheet.kind, "columns": p.sheet.mapping} for p in plans
                ],
                "warnings": [warning for plan in plans for warning in _warnings(plan)],
            }
        )
        return
    for plan in plans:
        print(f"{plan.sheet.table.name}: {plan.outcome('would be imported' if arguments.dry_run else 'imported')}")
        print("Columns: " + "; ".join(f"{field} = {column}" for field, column in plan.sheet.mapping.items()))
        for row in plan.sheet.set_aside[:_MOST_LISTED]:
            print(f"Row {row.row}: {row.reason}")
        if len(plan.sheet.set_aside) > _MOST_LISTED:
            print(f"… and {len(plan.sheet.set_aside) - _MOST_LISTED:,} more; --json lists them all.")
        print_warnings(_warnings(plan))


def _warnings(plan: "ImportPlan") -> list[str]:
    return [*plan.sheet.warnings, *(question.for_command_line() for question in plan.sheet.questions)]
