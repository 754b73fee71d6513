"""whaledesk demo"""

import argparse
from pathlib import Path

from whaledesk.cli._output import print_json, progress_line
from whaledesk.cli._window import has_display, open_window


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "catalogue",
        type=Path,
        nargs="?",
        metavar="CATALOGUE",
        help="where to keep it (default: with whaledesk's own files)",
    )
    parser.add_argument("--no-window", action="store_true", help="only make the catalogue")
    parser.add_argument("--whales", type=int, metavar="N", help="whales in the catalogue (default: 900)")
    parser.add_argument("--seed", type=int, metavar="N", help="of the simulation (default: 1)")


def run(arguments: argparse.Namespace) -> int:
    from whaledesk._files import demo_folder
    from whaledesk.catalogue.storage.lookups import read_setting
    from whaledesk.demo import open_demo

    catalogue = open_demo(arguments.catalogue or demo_folder(), arguments.whales, arguments.seed)
    wants_window = not arguments.no_window and not arguments.json
    if wants_window and has_display():
        return open_window(catalogue.folder)
    if arguments.json:
        with catalogue.read() as connection:
            print_json({"catalogue": str(catalogue.folder), "simulation": read_setting(connection, "simulation")})
        return 0
    print(f"The simulated demo catalogue is at {catalogue.folder}")
    if wants_window:
        from whaledesk.analysis.abundance.settings import Settings
        from whaledesk.analysis.selection.sources import Request
        from whaledesk.cli._report import write_report

        output = catalogue.folder / "reports" / "demo-report.pdf"
        with progress_line() as progress:
            write_report(Request(catalogue.folder), Settings(), output, progress)
        print(f"There is no display, so here is its abundance report:\n{output}")
    return 0
