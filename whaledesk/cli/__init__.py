"""The command line. Each command is a module, and loads what it needs only when it runs."""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from whaledesk import __version__
from whaledesk._errors import WhaledeskError

__all__ = ["main"]

_COMMANDS = {
    "demo": "make a simulated catalogue and open it",
    "import": "add sightings, survey logs, genotypes, photos or tracks to a catalogue",
    "export": "write sightings for a spreadsheet, MARK, OBIS, Wildbook, SOCPROG or a map, or print the photos",
    "summary": "say what a catalogue holds",
    "report": "write an abundance report",
    "reproduce": "work out a report's numbers again from its bundle",
    "fit": "fit one model",
    "gof": "test the fit of the Cormack-Jolly-Seber model",
    "chapman": "estimate abundance from two samples",
    "multisite": "estimate each season's abundance from the overlap between sites",
    "unmarked": "scale an abundance up for the animals too plain to identify",
    "migration": "estimate where the whales of each area go",
    "regions": "list a catalogue's regions, or add some",
    "match": "rank a folder of flukes against another",
    "station": "hand out a field copy, hand its work back, or merge that work",
    "backup": "back a catalogue up, list its backups, or restore one",
    "check": "look for damage, and for what cannot be true of a whale",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. The result is the exit status: 0 done, 1 refused, 2 wrong usage."""
    words = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy console cannot show every name
    try:
        if not words or (len(words) == 1 and _is_folder_name(words[0])):
            from whaledesk.cli._window import open_window

            return open_window(Path(words[0]) if words else None)
        arguments = _parser().parse_args(words)
        return arguments.run(arguments) or 0
    except WhaledeskError as error:
        print(f"whaledesk: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("whaledesk: stopped.", file=sys.stderr)
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1


def _is_folder_name(word: str) -> bool:
    """A bare word that names nothing on disk is more likely a mistyped command."""
    return word not in _COMMANDS and not word.startswith("-") and (Path(word).exists() or not word.isalpha())


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="whaledesk",
        usage="whaledesk [CATALOGUE]\n       whaledesk COMMAND ...",
        description="Whale catalogues and abundance reports. With no command, open the window.",
    )
    parser.add_argument("--version", action="version", version=f"whaledesk {__version__}")
    parser.add_argument("--json", action="store_true", help="print the result as one JSON object")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True, prog="whaledesk")
    for name, summary in _COMMANDS.items():
        module = importlib.import_module(f"whaledesk.cli._{name}")
        command = commands.add_parser(
            name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.", allow_abbrev=False
        )
        module.add_arguments(command)
        command.add_argument(
            "--json", action="store_true", default=argparse.SUPPRESS, help="print the result as one JSON object"
        )
        command.set_defaults(run=module.run)
    return parser
