"""whaledesk audit"""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from whaledesk.cli._output import print_json, print_warnings, progress_line

if TYPE_CHECKING:
    from whaledesk.catalogue.photos.fluke_audit import Finding


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("catalogue", type=Path, metavar="CATALOGUE")
    extent = parser.add_mutually_exclusive_group()
    extent.add_argument(
        "--all", action="store_true", help="search for every fluke again, and not only for those that are new"
    )
    extent.add_argument(
        "--with", dest="other", type=Path, metavar="OTHER", help="look for the whales that another catalogue shares"
    )


def run(arguments: argparse.Namespace) -> None:
    from whaledesk.catalogue.photos.fluke_audit import audit_flukes, shared_whales
    from whaledesk.catalogue.photos.fluke_index import FlukeIndex
    from whaledesk.catalogue.storage.store import Catalogue

    catalogue = Catalogue(arguments.catalogue)
    index = FlukeIndex(catalogue, unmatched=False)
    with progress_line() as progress:
        if arguments.other:
            audited = shared_whales(catalogue, index, Catalogue(arguments.other), progress)
        else:
            audited = audit_flukes(catalogue, index, progress, afresh=arguments.all)
    if arguments.json:
        counts = {name: getattr(audited, name) for name in ("flukes", "searched", "left_alone")}
        print_json({"pairs": [_told(each) for each in audited.findings], **counts, "warnings": list(audited.warnings)})
        return
    for each in audited.findings:
        print(f"{each.text} ({each.chance:.0%}): {each.own.title} and {each.other.title}")
    print(f"{audited.summary} Nothing was changed." + " Decide in the window, under Review." * bool(audited.findings))
    print_warnings(list(audited.warnings))


def _told(finding: "Finding") -> dict[str, Any]:
    return {
        "kind": finding.kind,
        "whale": finding.own.whale,
        "photo": finding.own.title,
        "other_whale": finding.other.whale,
        "other_photo": finding.other.title,
        "chance": round(finding.chance, 6),
    }
