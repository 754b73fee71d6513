"""whaledesk import, for photos and tracks."""

import argparse
from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING

from whaledesk._errors import WhaledeskError
from whaledesk._progress import portion
from whaledesk._words import counted
from whaledesk.cli import _arguments
from whaledesk.cli._import_ties import print_problems, tie_keys, tie_warnings
from whaledesk.cli._output import print_json, print_table, print_warnings, progress_line

if TYPE_CHECKING:
    from whaledesk.exchange.photos.names.options import Known
    from whaledesk.exchange.photos.names.pattern import Pattern
    from whaledesk.exchange.photos.one_photo import PhotoOptions
    from whaledesk.exchange.photos.photo_plan import PhotoPlan

_EXAMPLES = 8


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "photos", "A track among the FILEs, as GPX or a table, places those with no position."
    )
    group.add_argument(
        "--clock", default="0", metavar="+H:MM:SS", help="add this to the camera's time; write a minus as --clock=-1:00"
    )
    group.add_argument(
        "--utc-offset", metavar="+H:MM", help="the time zone of the corrected clock, or of a table of track points"
    )
    group.add_argument("--track-utc-offset", metavar="+H:MM", help="the time zone of a table that places the photos")
    group.add_argument(
        "--gap", type=float, default=10, metavar="MINUTES", help="a longer pause starts a new encounter (default: 10)"
    )
    group.add_argument(
        "--feature",
        choices=["fluke", "left-dorsal", "right-dorsal"],
        default="fluke",
        help="where keywords do not say (default: fluke)",
    )
    group.add_argument("--date", metavar="DATE", help="for photos that have none")
    group.add_argument("--photographer", metavar="NAME", help="for photos that name none")
    group.add_argument(
        "--ids-from",
        choices=["folder", "file", "keyword"],
        help="take whale IDs from there, instead of reviewing the photos",
    )
    group = parser.add_argument_group(
        "IDs in names",
        "With --ids-from file or folder, these correct the pattern that was found, or answer a question.",
    )
    group.add_argument(
        "--id-like",
        action="append",
        default=[],
        metavar="ID",
        help="an ID as one of the names writes it, such as BCX0122; repeat it for each way of writing them",
    )
    for flag, choices, meaning in (
        ("--l-and-r", ["side", "id"], "the L in fw0001L is the side of the whale, or part of its ID"),
        ("--last-letter", ["photo", "id"], "the A in T049A tells a whale's photos apart, or is part of its ID"),
        ("--last-number", ["photo", "id"], "the 07 in 1234-07 numbers the photo, or is part of the ID"),
        ("--numbers", ["whales", "frames"], "the 5560 in 2016-06-07_5560 is a whale, or the camera's count of frames"),
        ("--no-number", ["whale", "other"], "a name with no number in it, such as Salt, is a whale's ID or is not"),
        ("--words", ["name", "other"], "the Salt in BCX0100 Salt is the whale's name, or something else"),
    ):
        group.add_argument(flag, choices=choices, help=meaning)


def photo_options(arguments: argparse.Namespace, tracks: list[Path]) -> tuple["PhotoOptions", list[str]]:
    """With the warnings from reading the tracks."""
    from whaledesk.exchange.photos.names.options import NameOptions
    from whaledesk.exchange.photos.one_photo import PhotoOptions
    from whaledesk.exchange.photos.photo_plan import read_shift, read_zone
    from whaledesk.exchange.photos.track_files import read_tracks
    from whaledesk.exchange.sheets.cells.dates import read_date

    zone = read_zone(arguments.track_utc_offset) if arguments.track_utc_offset else None
    reading = replace(_arguments.sheet_options(arguments), kind=arguments.kind, utc_offset=zone)
    logs = [read_tracks(path, reading) for path in tracks]
    if not 0 <= arguments.gap <= 1440:
        raise WhaledeskError("The gap between encounters must be 0 to 1440 minutes.")
    names = NameOptions(**{each.name: getattr(arguments, each.name) for each in fields(NameOptions)})
    options = PhotoOptions(
        clock={None: read_shift(arguments.clock, "a correction to a clock")},
        utc_offset=read_zone(arguments.utc_offset) if arguments.utc_offset else None,
        tracks=[track for tracks, _ in logs for track in tracks],
        gap_minutes=arguments.gap,
        feature=arguments.feature.replace("-", " "),
        date=read_date(arguments.date, arguments.date_order).date if arguments.date else None,
        photographer=arguments.photographer,
        ids_from=arguments.ids_from,
        names=replace(names, id_like=tuple(arguments.id_like)),
        left_over=arguments.left_over or bool(arguments.ids_from),
    )
    return options, [note for _, notes in logs for note in notes]


def warnings_of(plan: "PhotoPlan") -> list[str]:
    questions = plan.naming.pattern.open if plan.naming and plan.encounters else ()
    return [*plan.warnings, *(question.for_command_line() for question in questions)]


def run(arguments: argparse.Namespace) -> None:
    from whaledesk.catalogue.day.glances import Glances
    from whaledesk.catalogue.photos import crops, removal
    from whaledesk.catalogue.queries import positions
    from whaledesk.catalogue.storage.store import open_or_create
    from whaledesk.exchange.photos.copying import require_room
    from whaledesk.exchange.photos.names.scans import known_of, source_of_ids
    from whaledesk.exchange.photos.photo_import import apply_photos, import_tracks, require_answers, require_zone
    from whaledesk.exchange.photos.photo_plan import plan_photos
    from whaledesk.exchange.photos.photo_scan import Scan, is_photo_source, scan_photos
    from whaledesk.exchange.photos.tying.awaited import tie_awaited

    if arguments.id_like and arguments.ids_from not in ("file", "folder"):
        raise WhaledeskError("--id-like describes IDs in names. Add --ids-from file or --ids-from folder.")
    sources = [path for path in arguments.files if is_photo_source(path)]
    options, notes = photo_options(arguments, [path for path in arguments.files if path not in sources])
    tense = "would be imported" if arguments.dry_run else "imported"
    plan = receipt = None
    with progress_line() as progress:
        with open_or_create(arguments.catalogue, keep=not arguments.dry_run) as catalogue:
            with catalogue.read() as connection:
                known, whales = crops.known_hashes(connection), known_of(connection)
                new, removed = len(positions.new_tracks(connection, options.tracks)), removal.removed_hashes(connection)
            # Each frame is looked at while it is decoded anyway, so that sorting the day need not decode it again.
            glances = Glances(catalogue.folder)
            look = None if arguments.dry_run or options.ids_from or options.feature != "fluke" else glances.take
            if sources:
                with catalogue.read() as connection:
                    ties = tie_awaited(connection, catalogue.folder, Scan("", sources), options)
                look = None if ties and ties.found_any else look  # photos that go on rows are not sorted
                scan = scan_photos(sources, known, portion(progress, 0, 0.8), removed=removed, look=look)
                with catalogue.read() as connection:
                    ties = ties and tie_awaited(connection, catalogue.folder, scan, options)
                plan = plan_photos(scan, options, whales, ties=ties)
                if not (options.ids_from or ties) and scan.photos and (source := source_of_ids(scan, whales)):
                    notes.append(f"The {source} names seem to hold whale IDs, which only --ids-from {source} reads.")
                require_answers(plan)
            if plan and not arguments.dry_run:
                require_zone(plan)
                require_room(catalogue.folder, plan.scan.photos)
        # From here on a new catalogue stays whatever happens, so that the same command goes on where it stopped.
        if not arguments.dry_run:
            if plan:
                glances.save()
                receipt = apply_photos(catalogue, plan, portion(progress, 0.8, 1))
                plan = receipt.plan
            import_tracks(catalogue, options.tracks)
    skipped, warnings = (plan.scan.skipped, [*warnings_of(plan), *notes]) if plan else ([], notes)
    tied = [plan.ties] if plan and plan.ties and plan.ties.found_any else []
    pattern = plan.naming.pattern if plan and plan.naming else None
    imported, duplicates = (
        (len(plan.scan.photos), len(plan.scan.copies) + len(plan.scan.removed))
        if plan
        else (new, len(options.tracks) - new)
    )
    if arguments.json:
        print_json(
            {
                "rows": imported + duplicates + len(skipped),
                "imported": imported,
                "duplicates": duplicates,
                "set_aside": [{"row": number, "reason": reason, "file": name} for number, name, reason in skipped],
                "encounters": len(plan.encounters) if plan else 0,
                "tracks": new,
                "safe_to_format": bool(receipt and receipt.safe),
                **({"photos": tie_keys(tied)} if tied else {}),
                **({"names": _name_keys(pattern, whales)} if pattern else {}),
                "warnings": [*warnings, *(tie_warnings(tied) if tied else ())],
            }
        )
        return
    print(plan.outcome(tense) if plan else f"{counted(new, 'track')} {tense}, {counted(duplicates, 'duplicate')}.")
    for *_, reason in skipped:
        print(reason)
    if tied:
        print(tied[0].outcome("would be tied" if arguments.dry_run else "tied"))
        print_problems(tied)
    if pattern:
        _print_pattern(pattern, whales)
    if receipt and receipt.advice:
        print(receipt.advice)
    print_warnings(warnings)


def _name_keys(pattern: "Pattern", known: "Known") -> dict[str, object]:
    from whaledesk.exchange.photos.names.telling import describe, examples

    return {
        "pattern": describe(pattern, known),
        "whales": len(pattern.whales),
        "new_whales": len(pattern.whales - set(known.numbers)),
        "examples": [
            {"text": e.text, "whale": e.whale, "feature": e.feature, "date": e.date or e.rough_date, "name": e.name}
            for e in examples(pattern)[:_EXAMPLES]
        ],
        "without_id": [{"name": each.text, "reason": each.why} for each in dict.fromkeys(pattern.readings) if each.why],
        "settled": {question.option: answer for question, answer in pattern.settled},
    }


def _print_pattern(pattern: "Pattern", known: "Known") -> None:
    from whaledesk.exchange.photos.names.telling import describe, examples, table_of

    print(describe(pattern, known))
    print_table(table_of(examples(pattern)[:_EXAMPLES]))
    for question, answer in pattern.settled:
        others = " or ".join(
            f"--{question.option.replace('_', '-')} {each}" for each in question.answers if each != answer
        )
        print(f"{question.text} {question.answers[answer]}. If not, add {others}.")
    print("If the IDs are wrong, give one as it should be with --id-like.")
