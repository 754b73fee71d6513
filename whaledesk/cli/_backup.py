"""whaledesk backup"""

import argparse
from pathlib import Path

from whaledesk.cli._output import print_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("catalogue", type=Path, metavar="CATALOGUE")
    instead = parser.add_mutually_exclusive_group()
    instead.add_argument("--list", action="store_true", help="list the backups, newest first")
    instead.add_argument("--restore", type=Path, metavar="FILE", help="put this backup in the catalogue's place")


def run(arguments: argparse.Namespace) -> None:
    from whaledesk.catalogue.storage import backups
    from whaledesk.catalogue.storage.store import Catalogue

    folder = arguments.catalogue
    if not (folder / "backups").is_dir():
        folder = Catalogue(folder).folder
    result: dict[str, object]
    if arguments.list:
        found = backups.list_backups(folder)
        result = {
            "backups": [
                {"file": b.file.name, "made_at": f"{b.made_at:%Y-%m-%dT%H:%M:%S}", "label": b.label} for b in found
            ]
        }
        text = "\n".join(f"{each.file.name}  {each.describe()}" for each in found) or "There are no backups yet."
    elif arguments.restore:
        named = folder / "backups" / arguments.restore
        kept = backups.restore(folder, named if named.is_file() else arguments.restore)
        result = {"replaced": kept and str(kept)}
        text = f"Restored {arguments.restore}.{f' What it replaced is kept as {kept}' if kept else ''}"
    else:
        file = backups.back_up(Catalogue(folder).folder, "manual")
        result, text = {"backup": str(file)}, f"Backed up to {file}"
    if arguments.json:
        print_json(result)
    else:
        print(text)
