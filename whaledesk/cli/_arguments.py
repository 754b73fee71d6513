"""Arguments that several commands share."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from whaledesk._errors import WhaledeskError
from whaledesk.findings import Finding, about_output

if TYPE_CHECKING:
    from whaledesk.analysis.selection.selection import Selection
    from whaledesk.analysis.selection.sources import Request
    from whaledesk.analysis.selection.study import Provenance, Study
    from whaledesk.estimation import CaptureHistories
    from whaledesk.exchange.sheets.options import ImportOptions


def _pair(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise argparse.ArgumentTypeError(f"{text!r} needs a name, an equals sign and a value")
    return name.strip(), value.strip()


def add_sheet(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading a sheet")
    group.add_argument(
        "--map",
        type=_pair,
        action="append",
        default=[],
        metavar="FIELD=COLUMN",
        help="the column that holds a field, such as id or date; FIELD= leaves the field out",
    )
    group.add_argument(
        "--date-order", choices=["dmy", "mdy", "ymd"], help="day, month or year first, where the dates do not show it"
    )
    group.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook to read")
    group.add_argument(
        "--species", metavar="NAME", help="the species to keep, where a sheet has several; all keeps every row"
    )
    group.add_argument("--encoding", metavar="NAME", help="the text encoding, such as cp1251")
    group.add_argument(
        "--unsigned-longitudes", choices=["west", "east"], help="the side of longitudes with no sign or letter"
    )
    group.add_argument("--several-ids", choices=["split", "one"], help="whether a cell like A1, B2 names two whales")


def sheet_options(arguments: argparse.Namespace) -> "ImportOptions":
    from whaledesk.exchange.sheets.options import ImportOptions

    return ImportOptions(
        mapping={field.lower().replace("-", "_"): column for field, column in arguments.map},
        sheet=arguments.sheet,
        encoding=arguments.encoding,
        species=arguments.species,
        date_order=arguments.date_order,
        unsigned_longitudes=arguments.unsigned_longitudes,
        several_ids=arguments.several_ids,
    )


def add_source(parser: argparse.ArgumentParser, *, optional: bool = False) -> None:
    parser.add_argument(
        "source",
        type=Path,
        nargs="?" if optional else None,
        metavar="SOURCE",
        help="a catalogue, a sightings sheet or a MARK .inp file",
    )
    add_selection(parser)
    group = parser.add_argument_group("MARK files")
    group.add_argument(
        "--groups", default="", metavar="NAME=A,B", help="name the frequency columns, such as sex=Female,Male"
    )
    group.add_argument("--intervals", default="", metavar="1,2,1", help="the time between occasions")
    group.add_argument("--covariates", default="", metavar="A,B", help="name the individual covariates")
    add_sheet(parser)


def add_selection(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("selection")
    group.add_argument(
        "--months",
        default="1-12",
        metavar="FIRST-LAST",
        help="the months of a season, such as 12-5, or auto (default: 1-12)",
    )
    group.add_argument(
        "--seasons", metavar="FIRST-LAST", help="such as 2010-2017; a season is named for the year in which it ends"
    )
    group.add_argument(
        "--occasions",
        default="seasons",
        metavar="RULE",
        help="seasons, months, days, or ranges such as 2015-01-01..2015-02-28,… (default: seasons)",
    )
    group.add_argument(
        "--region", action="append", default=[], metavar="NAME", help="only this region; may be repeated"
    )
    group.add_argument(
        "--feature", metavar="NAME", help="only identifications by fluke, left-dorsal, right-dorsal or genotype"
    )
    group.add_argument("--sex", choices=["female", "male"], help="only whales of this sex")
    group.add_argument("--by-sex", action="store_true", help="make females and males the groups of the term sex")
    group.add_argument("--calves", action="store_true", help="include sightings of calves")
    group.add_argument("--unconfirmed", action="store_true", help="include doubtful identities")
    group.add_argument(
        "--quality", metavar="PROTOCOL", help="hold photos to this protocol, or to none (default: the catalogue's)"
    )
    group.add_argument(
        "--threshold", type=int, metavar="GRADE", help="the worst grade that passes (default: the protocol's)"
    )
    group.add_argument("--scored-only", action="store_true", help="leave out sightings with no fully scored photo")
    group.add_argument("--effort", type=Path, metavar="FILE", help="a survey log, or a table of occasion,effort")
    group.add_argument("--no-log", action="store_true", help="ignore the catalogue's survey log")


def selection(arguments: argparse.Namespace) -> "Selection":
    from whaledesk.analysis.selection.seasons import parse_months, parse_seasons
    from whaledesk.analysis.selection.selection import Selection
    from whaledesk.exchange.sheets.cells.values import read_feature

    return Selection(
        months=None if arguments.months == "auto" else parse_months(arguments.months),
        seasons=parse_seasons(arguments.seasons) if arguments.seasons else None,
        regions=tuple(arguments.region),
        feature=read_feature(arguments.feature or ""),
        sex=arguments.sex,
        calves=arguments.calves,
        unconfirmed=arguments.unconfirmed,
        by_sex=arguments.by_sex,
        protocol=None if arguments.quality == "none" else arguments.quality,
        threshold=arguments.threshold,
        any_quality=arguments.quality == "none",
        unscored=not arguments.scored_only,
        occasions="" if arguments.occasions == "seasons" else arguments.occasions,
    )


def request(arguments: argparse.Namespace) -> "Request":
    from whaledesk.analysis.selection.mark_files import MarkOptions
    from whaledesk.analysis.selection.sources import Request

    mark = MarkOptions(arguments.groups, arguments.intervals, arguments.covariates)
    return Request(
        arguments.source, selection(arguments), arguments.effort, not arguments.no_log, mark, sheet_options(arguments)
    )


def load_histories(request: "Request") -> tuple["CaptureHistories", list[Finding]]:
    """The selected histories, and the findings about them."""
    from whaledesk.analysis.selection.sources import load_study

    study: Study = load_study(request)
    if study.histories is None:
        raise nothing_left(study.provenance)
    return study.histories, notes(study.provenance)


def nothing_left(provenance: "Provenance") -> WhaledeskError:
    removed = "; ".join(f"{line.rule}: {line.sightings:,}" for line in provenance.ledger)
    return WhaledeskError(
        f"No sighting of {provenance.source} is left to analyse{f' ({removed})' if removed else ''}. "
        "Import sightings, or widen the selection."
    )


def notes(provenance: "Provenance", *, rates: bool = True) -> list[Finding]:
    key = about_output.occasion_dates(provenance.periods, provenance.time_unit if rates else None)
    return [*provenance.cautions, *provenance.notes, *([key] if provenance.periods else [])]
