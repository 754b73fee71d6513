"""whaledesk import, for photos and tracks."""

import argparse
from dataclasses import replace

from whaledesk._errors import WhaledeskError
from whaledesk._progress import portion
from whaledesk._words import counted
from whaledesk.cli import _arguments
from whaledesk.cli._output import print_json, print_warnings, progress_line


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


def run(arguments: argparse.Namespace) -> None:
    from whaledesk.catalogue.day.glances import Glances
    from whaledesk.catalogue.photos import crops, removal
    from whaledesk.catalogue.queries import positions
    from whaledesk.catalogue.records import imports
    from whaledesk.catalogue.storage.store import open_or_create
    from whaledesk.exchange.photos.copying import require_room
    from whaledesk.exchange.photos.photo_import import apply_photos, import_tracks, require_zone
    from whaledesk.exchange.photos.photo_plan import PhotoOptions, plan_photos, read_shift, read_zone
    from whaledesk.exchange.photos.photo_scan import is_photo_source, scan_photos
    from whaledesk.exchange.photos.track_files import read_tracks
    from whaledesk.exchange.sheets.cells.dates import read_date

    sources = [path for path in arguments.files if is_photo_source(path)]
    zone = read_zone(arguments.track_utc_offset) if arguments.track_utc_offset else None
    reading = replace(_arguments.sheet_options(arguments), kind=arguments.kind, utc_offset=zone)
    logs = [read_tracks(path, reading) for path in arguments.files if path not in sources]
    if not 0 <= arguments.gap <= 1440:
        raise WhaledeskError("The gap between encounters must be 0 to 1440 minutes.")
    options = PhotoOptions(
        clock={None: read_shift(arguments.clock, "a correction to a clock")},
        utc_offset=read_zone(arguments.utc_offset) if arguments.utc_offset else None,
        tracks=[track for tracks, _ in logs for track in tracks],
        gap_minutes=arguments.gap,
        feature=arguments.feature.replace("-", " "),
        date=read_date(arguments.date, arguments.date_order).date if arguments.date else None,
        photographer=arguments.photographer,
        ids_from=arguments.ids_from,
    )
    tense = "would be imported" if arguments.dry_run else "imported"
    plan = receipt = None
    with progress_line() as progress:
        with open_or_create(arguments.catalogue, keep=not arguments.dry_run) as catalogue:
            with catalogue.read() as connection:
                known, numbers = crops.known_hashes(connection), imports.known_whales(connection)
                new, removed = len(positions.new_tracks(connection, options.tracks)), removal.removed_hashes(connection)
            # Each frame is looked at while it is decoded anyway, so that sorting the day need not decode it again.
            glances = Glances(catalogue.folder)
            look = None if arguments.dry_run or options.ids_from or options.feature != "fluke" else glances.take
            if sources:
                scan = scan_photos(sources, known, portion(progress, 0, 0.8), removed=removed, look=look)
                plan = plan_photos(scan, options, numbers)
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
    skipped, warnings = (plan.scan.skipped, plan.warnings) if plan else ([], [])
    warnings = [*warnings, *(note for _, notes in logs for note in notes)]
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
                "warnings": warnings,
            }
        )
        return
    print(plan.outcome(tense) if plan else f"{counted(new, 'track')} {tense}, {counted(duplicates, 'duplicate')}.")
    for *_, reason in skipped:
        print(reason)
    if receipt and receipt.advice:
        print(receipt.advice)
    print_warnings(warnings)
