"""A table read as sightings or as a survey log. Every row becomes a record or is set aside."""

from pathlib import Path

from whaledesk._errors import WhaledeskError
from whaledesk._words import listed, quoted
from whaledesk.exchange.sheets.cells.values import Unreadable, plain_words
from whaledesk.exchange.sheets.columns.date_column import DateColumn, choose_dates
from whaledesk.exchange.sheets.columns.genotype_columns import find_loci
from whaledesk.exchange.sheets.columns.misreading_checks import (
    other_species,
    signs_of_misreading,
    species_column,
    species_question,
)
from whaledesk.exchange.sheets.columns.position_columns import read_positions
from whaledesk.exchange.sheets.columns.recognising import Recognised, guess_kind, is_known_name, recognise
from whaledesk.exchange.sheets.columns.several_ids import further_columns, settle_lists
from whaledesk.exchange.sheets.options import ImportOptions, Question
from whaledesk.exchange.sheets.records.rows import RowReader
from whaledesk.exchange.sheets.records.sheet import Sheet
from whaledesk.exchange.sheets.records.track_table import read_fixes
from whaledesk.exchange.sheets.records.whale_list import alias_columns, read_whales
from whaledesk.exchange.sheets.tables.layouts import read_any_table
from whaledesk.exchange.sheets.tables.table import Table


def open_table(path: Path, options: ImportOptions) -> Table:
    if path.suffix.lower() == ".inp":
        raise WhaledeskError(
            f"{path.name} is a MARK file, with no dates or IDs to import. Analyse it directly: choose it as the "
            "source under Analysis, or give it to fit, gof or report."
        )
    named = {plain_words(column) for column in options.mapping.values() if not column.isdecimal()} - {""}
    return read_any_table(
        path, lambda cell: is_known_name(cell) or plain_words(cell) in named, options.sheet, options.encoding
    )


def read_sheet(table: Table, options: ImportOptions) -> Sheet:
    if {"occasion", "effort"} <= set(map(plain_words, table.header)) and not options.mapping:
        raise WhaledeskError(
            f"{table.name} is a table of effort by season, not a log of survey days. "
            "Choose it as the effort file under Analysis, or give it with --effort."
        )
    kind = options.kind or guess_kind(table, options.mapping)
    recognised = recognise(table, kind, options.mapping)
    if kind == "whales":
        return _whale_list(table, recognised, options)
    lists = None
    if kind == "sightings" and "id" in recognised.columns:
        table, lists = settle_lists(table, recognised.columns, options.several_ids)
    dates = choose_dates(table, recognised, options.date_order)
    columns = {
        name: index for name, index in recognised.columns.items() if name not in ("date", "year", "month", "day")
    }
    if "latitude" in columns or "longitude" in columns:
        columns.pop("position", None)
    sheet = Sheet(table, kind, columns | (dates.columns if dates else {}), warnings=list(table.notes), options=options)
    sheet.questions += [lists] if lists else []
    if kind == "sightings" and "id" not in columns:
        sheet.questions.append(_which_column(table, "id", "the whale's ID", recognised.rivals.get("id", [])))
    if kind == "genotypes":
        if not (loci := table.loci or find_loci(table)):
            raise WhaledeskError(
                f"{table.name} has no microsatellite loci. Give each two columns side by side, like EV37_1 and EV37_2."
            )
        sheet.loci = loci
        if not columns.keys() & {"sample", "id"}:
            sheet.questions.append(_which_column(table, "sample", "the sample's name", []))
        # A laboratory's table often has no dates.
        dates = dates or DateColumn("", {}, [Unreadable("There is no date.")] * len(table.rows))
    if dates is None:
        sheet.questions.append(_which_column(table, "date", "the date", []))
    elif dates.question:
        sheet.questions.append(dates.question)
    species = species_column(table) if kind != "surveys" and not table.keyed else None
    if question := species_question(table, species, options.species):
        sheet.questions.append(question)
    if dates and not sheet.blocked and kind == "track":
        sheet.warnings += dates.warnings
        positions = read_positions(table, sheet.columns, options.unsigned_longitudes)
        sheet.fixes, sheet.set_aside, zone = read_fixes(table, sheet.columns, dates.values, positions.values, options)
        sheet.questions += filter(None, [zone or positions.question])
        sheet.warnings += positions.warnings
    elif dates and not sheet.blocked:
        sheet.warnings += [*dates.warnings, *(signs_of_misreading(table, sheet.columns) if kind == "sightings" else ())]
        rivals = [n for n in recognised.rivals.get("id", []) if n not in further_columns(table, columns.get("id", n))]
        if kind == "sightings" and len(rivals) > 1:
            used, *others = (quoted(table.header[index]) for index in rivals)
            sheet.warnings.append(f"Whale IDs were taken from {used}, not {listed(others, joiner='or')}.")
        RowReader(sheet, dates.values, options).read()
        sheet.refuse(other_species(table, species, options.species))
    return sheet


def _whale_list(table: Table, recognised: Recognised, options: ImportOptions) -> Sheet:
    sheet = Sheet(table, "whales", recognised.columns, warnings=list(table.notes), options=options)
    if "id" in sheet.columns:
        sheet.alias_columns = alias_columns(table, sheet.columns)
        sheet.whales, sheet.set_aside, warnings = read_whales(table, sheet.columns, sheet.alias_columns)
        sheet.warnings += warnings
    else:
        sheet.questions.append(_which_column(table, "id", "the whale's ID", recognised.rivals.get("id", [])))
    return sheet


def _which_column(table: Table, name: str, what: str, rivals: list[int]) -> Question:
    candidates = listed((quoted(table.header[index]) for index in rivals or range(len(table.header))), 12, "or")
    usage = f"--map {name}=COLUMN" + (" (or --as surveys for a survey log, or --as track)" if name == "id" else "")
    return Question(f"Which column is {what}: {candidates}?", "mapping", usage=usage)
