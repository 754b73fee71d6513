"""whaledesk backup"""

import argparse
import sys
from pathlib import Path
from typing import Any, NamedTuple

from whaledesk._errors import WhaledeskError
from whaledesk._files import long_path
from whaledesk.cli._output import print_json, print_warnings, progress_line


class _Result(NamedTuple):
    text: str
    keys: dict[str, Any]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("catalogue", type=Path, metavar="CATALOGUE")
    instead = parser.add_mutually_exclusive_group()
    instead.add_argument("--list", action="store_true", help="list the backups, newest first")
    instead.add_argument(
        "--to", type=Path, metavar="FOLDER", help="keep a complete copy, with the photos, on another drive"
    )
    instead.add_argument(
        "--restore",
        type=Path,
        metavar="FILE|FOLDER",
        help="put this backup in the catalogue's place, or restore the copy in this folder, to a new catalogue too",
    )
    parser.add_argument("--verify", action="store_true", help="with --to, read every photo of the copy again")
    parser.add_argument(
        "--yes", action="store_true", help="restore another catalogue's backup, or copy over newer work, without asking"
    )


def run(arguments: argparse.Namespace) -> int:
    from whaledesk.catalogue.storage.lineage import NeedsConsent

    if arguments.verify and not arguments.to:
        raise WhaledeskError("--verify checks the copy on another drive. Name that with --to FOLDER.")
    act = _list if arguments.list else _copy if arguments.to else _restore if arguments.restore else _back_up
    try:
        text, keys = act(arguments)
    except NeedsConsent as doubt:
        if arguments.json or not (sys.stdin and sys.stdin.isatty() and _agrees(str(doubt))):
            raise WhaledeskError(f"{doubt} Nothing was changed. To go ahead, add --yes.") from doubt
        arguments.yes = True
        text, keys = act(arguments)
    if arguments.json:
        print_json(keys)
    else:
        print(text)
        print_warnings(keys.get("warnings", ()))
    if keys.get("missing"):
        print("whaledesk: everything else was done, but some files are missing.", file=sys.stderr)
    return int(bool(keys.get("missing")))


def _agrees(doubt: str) -> bool:
    try:
        return input(f"{doubt}\nGo ahead? [y/N] ").strip().lower() in ("y", "yes")
    except EOFError:
        return False


def _folder(catalogue: Path) -> Path:
    """A catalogue that will not open still has its backups."""
    from whaledesk.catalogue.storage.damage import DamagedCatalogue
    from whaledesk.catalogue.storage.store import Catalogue

    try:
        return long_path(catalogue) if long_path(catalogue / "backups").is_dir() else Catalogue(catalogue).folder
    except DamagedCatalogue as error:
        return error.folder


def _back_up(arguments: argparse.Namespace) -> _Result:
    from whaledesk.catalogue.storage.backups import back_up
    from whaledesk.catalogue.storage.store import Catalogue

    file = back_up(Catalogue(arguments.catalogue).folder, "manual")
    return _Result(f"Backed up to {file}", {"backup": str(file)})


def _list(arguments: argparse.Namespace) -> _Result:
    from whaledesk.catalogue.storage.backups import list_backups
    from whaledesk.catalogue.storage.drive_copy.drives import known_drives
    from whaledesk.catalogue.storage.drive_copy.layout import Copy

    if (copy := Copy(arguments.catalogue)).exists:
        found = [(str(copy.database(each)), each.made_at, "copy", each.summary) for each in copy.states()]
        drives = []
    else:
        folder = _folder(arguments.catalogue)
        found = [(each.file.name, each.made_at, each.label, each.describe()) for each in list_backups(folder)]
        drives = known_drives(folder)
    lines = [f"{file}  {summary}" for file, _, _, summary in found] or ["There are no backups yet."]
    lines += [f"Copied to {each.folder} on {each.copied_at:%Y-%m-%d at %H:%M}." for each in drives]
    keys = {
        "backups": [{"file": file, "made_at": f"{at:%Y-%m-%dT%H:%M:%S}", "label": kind} for file, at, kind, _ in found],
        "copies": [{"folder": each.folder, "made_at": each.copied_at} for each in drives],
    }
    return _Result("\n".join(lines), keys)


def _copy(arguments: argparse.Namespace) -> _Result:
    from whaledesk.catalogue.storage.drive_copy.copying import copy_to
    from whaledesk.catalogue.storage.store import Catalogue

    folder = Catalogue(arguments.catalogue).folder
    with progress_line() as progress:
        done = copy_to(folder, arguments.to, progress, check_all=arguments.verify, insist=arguments.yes)
    names = ("photos", "new_photos", "checked", "mended", "missing", "warnings")
    keys = {"copy": str(done.folder), "bytes": done.written} | {name: getattr(done, name) for name in names}
    return _Result(done.text, keys)


def _restore(arguments: argparse.Namespace) -> _Result:
    from whaledesk.catalogue.storage import backups
    from whaledesk.catalogue.storage.drive_copy.restoring import find_copy, is_state, photos_lacking, restore_copy

    folder, source = long_path(arguments.catalogue), arguments.restore
    if (named := folder / "backups" / source).is_file():
        source = named
    elif long_path(source).exists():
        source = long_path(source)
    if source.is_dir() or is_state(source) or not (source.exists() or folder.exists()):
        with progress_line() as progress:
            done = restore_copy(folder, *find_copy(folder, source), progress, insist=arguments.yes)
        keys = {"replaced": done.replaced and str(done.replaced), "made_at": done.state.made_at}
        return _Result(done.text, keys | {name: getattr(done, name) for name in ("photos", "missing", "warnings")})
    folder = _folder(folder)
    named = folder / "backups" / source
    kept = backups.restore(folder, named if named.is_file() else source, insist=arguments.yes)
    text = f"Restored {arguments.restore}.{f' What it replaced is kept as {kept}' if kept else ''}"
    warnings = photos_lacking(folder)
    return _Result(text, {"replaced": kept and str(kept)} | ({"warnings": warnings} if warnings else {}))
