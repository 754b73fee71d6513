"""whaledesk export"""

import argparse
from pathlib import Path

from whaledesk.cli import _arguments
from whaledesk.cli._output import print_json, print_warnings, progress_line


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("catalogue", type=Path, metavar="CATALOGUE")
    parser.add_argument(
        "--format",
        required=True,
        choices=["sightings", "inp", "dwca", "wildbook", "socprog", "geojson", "photos"],
        help="photos is a printable catalogue; only inp leaves out calves and doubtful IDs unless asked",
    )
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="PATH", help="the file; its suffix chooses CSV or Excel"
    )
    group = parser.add_argument_group("publication")
    group.add_argument(
        "--blur", type=float, metavar="DEGREES", help="move positions to a grid of this size, and leave out free text"
    )
    group.add_argument(
        "--scientific-name", metavar="NAME", help="for dwca and wildbook (default: Megaptera novaeangliae)"
    )
    group.add_argument(
        "--species-id", default="", metavar="APHIAID", help="for dwca: another species' number at marinespecies.org"
    )
    group.add_argument("--publisher", default="", metavar="NAME", help="the organisation, for dwca")
    group.add_argument("--contact", default="", metavar="EMAIL", help="the publisher's address, for dwca")
    group.add_argument("--licence", choices=["cc0", "cc-by", "cc-by-nc"], help="for dwca")
    _arguments.add_selection(parser)


def run(arguments: argparse.Namespace) -> None:
    from whaledesk.catalogue.storage.store import Catalogue
    from whaledesk.exchange.formats.export_data import HUMPBACK, Publication
    from whaledesk.report.exporting import ExportRequest, export

    publication = Publication(
        arguments.blur,
        arguments.scientific_name or HUMPBACK,
        arguments.publisher,
        arguments.contact,
        arguments.licence,
        arguments.species_id,
    )
    selection = _arguments.selection(arguments)
    request = ExportRequest(
        arguments.format, arguments.output, selection, publication, arguments.effort, not arguments.no_log
    )
    with progress_line() as progress:
        done = export(Catalogue(arguments.catalogue), request, progress)
    if arguments.json:
        print_json(vars(done) | {"path": str(done.path)})
        return
    print(done)
    print_warnings(done.warnings)
