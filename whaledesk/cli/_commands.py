"""The table of commands. A command's module is light, and loads what it needs only when it runs."""

import argparse
from typing import Protocol

from whaledesk.cli import (
    _audit,
    _backup,
    _chapman,
    _check,
    _day,
    _demo,
    _export,
    _fit,
    _gof,
    _import,
    _match,
    _migration,
    _multisite,
    _regions,
    _report,
    _reproduce,
    _station,
    _summary,
    _unmarked,
)


class Command(Protocol):
    """A module with these two functions. `run` may return an exit status."""

    def add_arguments(self, parser: argparse.ArgumentParser) -> None: ...
    def run(self, arguments: argparse.Namespace) -> int | None: ...


COMMANDS: dict[str, tuple[Command, str]] = {
    "demo": (_demo, "make a simulated catalogue and open it"),
    "import": (_import, "add sightings, survey logs, genotypes, photos or tracks to a catalogue"),
    "export": (
        _export,
        "write sightings for a spreadsheet, MARK, OBIS, Wildbook, SOCPROG or a map, or print the photos",
    ),
    "summary": (_summary, "say what a catalogue holds"),
    "report": (_report, "write an abundance report"),
    "reproduce": (_reproduce, "work out a report's numbers again from its bundle"),
    "fit": (_fit, "fit one model"),
    "gof": (_gof, "test the fit of the Cormack-Jolly-Seber model"),
    "chapman": (_chapman, "estimate abundance from two samples"),
    "multisite": (_multisite, "estimate each season's abundance from the overlap between sites"),
    "unmarked": (_unmarked, "scale an abundance up for the animals too plain to identify"),
    "migration": (_migration, "estimate where the whales of each area go"),
    "regions": (_regions, "list a catalogue's regions, or add some"),
    "day": (_day, "sort a day's photos into stacks, one a whale, and rank each against the catalogue"),
    "match": (_match, "rank a folder of flukes against another"),
    "audit": (_audit, "search the flukes for one whale under two numbers, and other mistaken identities"),
    "station": (_station, "hand out a field copy, hand its work back, or merge that work"),
    "backup": (_backup, "back a catalogue up, keep a copy on another drive, or restore either"),
    "check": (_check, "look for damage, and for what cannot be true of a whale"),
}
