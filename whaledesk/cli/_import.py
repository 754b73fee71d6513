"""whaledesk import"""

import argparse
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from whaledesk.cli import _arguments, _import_photos
from whaledesk.cli._import_ties import MOST_LISTED, print_problems, problems_of, tie_keys, tie_warnings
from whaledesk.cli._output import print_json, print_warnings, progress_line
from whaledesk.exchange.sheets.importing.pause_gc import without_collection

if TYPE_CHECKING:
    from whaledesk.exchange.photos.photo_plan import PhotoPlan
    from whaledesk.exchange.sheets.importing.plan import ImportPlan
    from whaledesk.exchange.sheets.options import ImportOptions
    from whaledesk.exchange.sheets.tables.table import Table

_PHOTO_FIELD = re.compile(r"photos?", re.IGNORECASE)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("catalogue", type=Path, metavar="CATALOGUE", help="a folder; made if it is missing")
    parser.add_argument(
        "files", type=Path, nargs="+", metavar="FILE", help="sheets, photos or their folders, and GPX tracks"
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
    group = parser.add_argument_group("a sheet with its photos")
    group.add_argument(
        "--photo-column",
        action="append",
        default=[],
        metavar="COLUMN",
        help="a column that names photos, where that was not recognised; repeat it for several",
    )
    group.add_argument("--left-over", action="store_true", help="also import the photos that no row names, for review")
    _import_photos.add_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    with without_collection():  # loading the libraries makes no garbage either
        from whaledesk.exchange.photos.photo_plan import read_zone
        from whaledesk.exchange.photos.photo_scan import is_photo_source
        from whaledesk.exchange.sheets.importing.plan import import_files

    options = _arguments.sheet_options(arguments)
    mapping = {field: column for field, column in options.mapping.items() if not _PHOTO_FIELD.fullmatch(field)}
    chosen = [*arguments.photo_column, *(column for field, column in arguments.map if _PHOTO_FIELD.fullmatch(field))]
    options = replace(
        options,
        mapping=mapping,
        kind=arguments.kind,
        leading_zeros=arguments.leading_zeros,
        ids_of=arguments.ids_of,
        photo_columns=tuple(chosen) or None,
    )
    sources = [path for path in arguments.files if is_photo_source(path)]
    if sources and (sheets := _sheets_among([path for path in arguments.files if path not in sources], options)):
        _run_with_photos(arguments, sheets, sources, options)
    elif sources or any(path.suffix.lower() == ".gpx" for path in arguments.files):
        _import_photos.run(arguments)
    else:
        options = replace(options, utc_offset=read_zone(arguments.utc_offset) if arguments.utc_offset else None)
        _tell(arguments, import_files(arguments.catalogue, arguments.files, options, dry_run=arguments.dry_run))


def _sheets_among(paths: list[Path], options: "ImportOptions") -> dict[Path, "Table"]:
    """Beside photos, a table may also be the track that places them."""
    from whaledesk.exchange.photos.track_files import is_track
    from whaledesk.exchange.sheets.records.reading import open_table

    tables = {path: open_table(path, options) for path in paths if path.suffix.lower() != ".gpx"}
    return {path: table for path, table in tables.items() if not is_track(table, options)}


def _run_with_photos(
    arguments: argparse.Namespace, sheets: dict[Path, "Table"], sources: list[Path], options: "ImportOptions"
) -> None:
    from whaledesk.exchange.photos.tying.shelf import Folder
    from whaledesk.exchange.sheets.importing.plan import import_with_photos

    tracks = [path for path in arguments.files if path not in sheets and path not in sources]
    photo_options, notes = _import_photos.photo_options(arguments, tracks)
    photos = Folder(sources, arguments.catalogue, photo_options)
    with progress_line() as progress:
        plans, delivery = import_with_photos(
            arguments.catalogue, list(sheets.values()), options, photos, progress, dry_run=arguments.dry_run
        )
    _tell(arguments, plans, delivery.rest, notes)


def _tell(
    arguments: argparse.Namespace, plans: list["ImportPlan"], rest: "PhotoPlan | None" = None, notes: Sequence[str] = ()
) -> None:
    """`rest` is of the photos that no row names, where they were imported too."""
    ties = [plan.ties for plan in plans]
    pictured = any(each.folder or each.found_any for each in ties)
    notes = [*notes, *(_import_photos.warnings_of(rest) if rest else ())]
    if arguments.json:
        photos = tie_keys(ties) | {"for_review": len(rest.scan.photos) if rest else 0}
        warnings = [warning for plan in plans for warning in _warnings(plan)]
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
                **({"photos": photos} if pictured else {}),
                "warnings": [*warnings, *(tie_warnings(ties) if pictured else ()), *notes],
            }
        )
        return
    tense = "would be imported" if arguments.dry_run else "imported"
    for plan in plans:
        print(f"{plan.sheet.table.name}: {plan.outcome(tense)}")
        columns = [*plan.sheet.mapping.items(), *(("photos", heading) for heading in plan.ties.columns if pictured)]
        print("Columns: " + "; ".join(f"{field} = {column}" for field, column in columns))
        for row in plan.sheet.set_aside[:MOST_LISTED]:
            print(f"Row {row.row}: {row.reason}")
        if len(plan.sheet.set_aside) > MOST_LISTED:
            print(f"… and {len(plan.sheet.set_aside) - MOST_LISTED:,} more; --json lists them all.")
        if pictured:
            print(plan.ties.outcome("would be tied" if arguments.dry_run else "tied", left_over=len(plans) == 1))
        elif plan.ties.columns:
            print("The rows name photos. Import their folder at any time, and each goes on its row.")
        print_warnings(_warnings(plan))
    if pictured:
        print_problems(ties)
    if rest:
        print(f"Of those left over: {rest.outcome(tense)}")
    elif problems_of(ties)["left over"]:
        print("Photos that are left over stay out. To bring them in for review, add --left-over.")
    print_warnings(notes)


def _warnings(plan: "ImportPlan") -> list[str]:
    questions = (*plan.sheet.questions, *plan.ties.questions)
    return [*plan.sheet.warnings, *plan.ties.notes, *(question.for_command_line() for question in questions)]
