"""The command line. Each command is a module, and loads what it needs only when it runs."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from whaledesk import __version__
from whaledesk._errors import WhaledeskError

__all__ = ["main"]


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
        arguments = _parser(words).parse_args(words)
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
    if not word.isalpha():
        return not word.startswith("-")
    from whaledesk.cli._commands import COMMANDS

    return word not in COMMANDS and Path(word).exists()


def _parser(words: Sequence[str]) -> argparse.ArgumentParser:
    from whaledesk.cli._commands import COMMANDS

    parser = argparse.ArgumentParser(
        prog="whaledesk",
        usage="whaledesk [CATALOGUE]\n       whaledesk COMMAND ...",
        description="Whale catalogues and abundance reports. With no command, open the window.",
    )
    parser.add_argument("--version", action="version", version=f"whaledesk {__version__}")
    parser.add_argument("--json", action="store_true", help="print the result as one JSON object")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True, prog="whaledesk")
    for name, (module, summary) in COMMANDS.items():
        command = commands.add_parser(
            name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.", allow_abbrev=False
        )
        if name in words:  # some commands load their methods to learn their flags
            module.add_arguments(command)
        command.add_argument(
            "--json", action="store_true", default=argparse.SUPPRESS, help="print the result as one JSON object"
        )
        command.set_defaults(run=module.run)
    return parser
