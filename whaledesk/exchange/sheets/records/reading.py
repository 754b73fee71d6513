"""A table read as sightings, a survey log, a list of whales or a track. Every row becomes a record or is set aside."""

from collections.abc import Collection
from dataclasses import replace
from operator import attrgetter
from pathlib import Path

from whaledesk._errors import WhaledeskError
from whaledesk._words import listed, quoted
from whaledesk.exchange.formats.own_sheet import PHOTOS
from whaledesk.exchange.formats.rmark_table import history_column
from whaledesk.exchange.sheets.cells.values import Unreadable, plain_words
from whaledesk.exchange.sheets.columns.column_notes import judged_note, unused_note
from whaledesk.exchange.sheets.columns.date_choice import choose_dates
from whaledesk.exchange.sheets.columns.date_column import DateColumn
from whaledesk.exchange.sheets.columns.fields import DATE_PARTS, FIELDS, Kind
from whaledesk.exchange.sheets.columns.genotype_columns import find_loci
from whaledesk.exchange.sheets.columns.headings import is_known_name
from whaledesk.exchange.sheets.columns.id_column import without_points
from whaledesk.exchange.sheets.columns.identity import IdColumns, Identity
from whaledesk.exchange.sheets.columns.kinds import Guess, guess_kind
from whaledesk.exchange.sheets.columns.misreading_checks import (
    other_species,
    signs_of_misreading,
    species_column,
    species_question,
)
from whaledesk.exchange.sheets.columns.photo_columns import find_photo_columns
from whaledesk.exchange.sheets.columns.position_columns import read_positions
from whaledesk.exchange.sheets.columns.recognising import Recognised, recognise
from whaledesk.exchange.sheets.columns.several_ids import settle_lists
from whaledesk.exchange.sheets.options import ImportOptions, Question
from whaledesk.exchange.sheets.records.photo_lists import join_photos
from whaledesk.exchange.sheets.records.rows import RowReader
from whaledesk.exchange.sheets.records.sheet import Sheet
from whaledesk.exchange.sheets.records.track_table import read_fixes
from whaledesk.exchange.sheets.records.whale_list import alias_columns, read_whales
from whaledesk.exchange.sheets.tables.layouts import read_any_table
from whaledesk.exchange.sheets.tables.table import Table


def open_table(path: Path, options: ImportOptions) -> Table:
    if path.suffix.lower() == ".inp":
        raise _only_for_analysis(f"{path.name} is a MARK file, with no dates or IDs")
    named = {plain_words(column) for column in options.mapping.values() if not column.isdecimal()} - {""}
    return read_any_table(
        path, lambda cell: is_known_name(cell) or plain_words(cell) in named, options.sheet, options.encoding
    )


def _only_for_analysis(cause: str) -> WhaledeskError:
    return WhaledeskError(
        f"{cause} to import. Analyse it directly: choose it as the source under Analysis, "
        "or give it to fit, gof or report."
    )


def read_sheet(table: Table, options: ImportOptions, known: Collection[str] = ()) -> Sheet:
    """`known` are the catalogue's whales, which help to tell the column of IDs."""
    if {"occasion", "effort"} <= set(map(plain_words, table.header)) and not options.mapping:
        raise WhaledeskError(
            f"{table.name} is a table of effort by season, not a log of survey days. "
            "Choose it as the effort file under Analysis, or give it with --effort."
        )
    if not options.mapping and options.kind != "whales" and history_column(table) is not None:
        raise _only_for_analysis(f"{table.name} is a table of capture histories for RMark, with no dates")
    found = recognise(table, options.mapping, options.photo_columns or ())
    dates = choose_dates(table, found, options.date_order)
    days = dates.days(table) if dates else None
    ids = IdColumns(found, days or [""] * len(table.rows), known)
    identity = Identity() if options.kind in ("surveys", "track") else ids.choose()
    if options.photo_columns is None:
        found.photos = _photo_columns(
            found, next(iter(ids.headed), None) if identity.index is None else identity.index, dates, options
        )
    guess = Guess(options.kind) if options.kind else guess_kind(found, ids, identity, days)
    kind = guess.kind
    if stray := next((name for name in options.mapping if name not in FIELDS[kind]), None):
        raise WhaledeskError(f"{quoted(stray)} is not a field of {kind}. Use {listed(FIELDS[kind], 30, 'or')}.")
    if kind in ("whales", "genotypes"):
        identity = ids.choose_from_list()
    sheet = Sheet(table, kind, _columns(found, kind, identity, dates), warnings=list(table.notes), options=options)
    sheet.questions += filter(None, [guess.question])
    sheet.photo_columns = found.photos if kind in ("sightings", "whales") else []
    if kind == "whales":
        return _with_whole_ids(_whale_list(sheet, identity), known)
    if kind == "sightings":
        dates = _settle_sightings(sheet, found, ids, identity, dates)
    elif kind == "genotypes":
        sheet.questions += [identity.question] if identity.question and found.doubted and ids.headed else []
        dates = _settle_genotypes(sheet, dates)
    if dates is None or dates.question:
        # IDs are judged against the dates, so a question of their order comes first.
        sheet.questions.insert(0 if dates else len(sheet.questions), _date_question(sheet, found, dates))
    sheet.questions += [question for question in found.questions if question.column_of in FIELDS[kind]]
    species = species_column(table) if kind != "surveys" and not table.keyed else None
    sheet.questions += filter(None, [species_question(table, species, options.species)])
    sheet.warnings += judged_note(found, sheet.columns)
    if dates and not sheet.blocked:
        _read_records(sheet, dates)
        sheet.refuse(other_species(sheet.table, species, options.species))
        if kind == "sightings":
            join_photos(sheet, found.contents)
            sheet.warnings += identity.notes
        sheet.warnings += filter(None, [guess.note])
        sheet.warnings += unused_note(found, kind, sheet.columns, identity.likely if kind == "sightings" else [])
    return _with_whole_ids(sheet, known)


def _photo_columns(found: Recognised, id: int | None, dates: DateColumn | None, options: ImportOptions) -> list[int]:
    table = found.contents.table
    taken = {
        id,
        *(n for name, n in found.columns.items() if name != "notes"),
        *(dates.columns.values() if dates else ()),
    }
    free = {name: n for n, name in enumerate(table.header) if n not in taken}
    if table.keyed:
        return [free[PHOTOS]] if PHOTOS in free else []
    columns = {name: table.column(n) for name, n in free.items() if found.contents[n] not in ("nothing", "degrees")}
    ids = [""] * len(table.rows) if id is None else table.column(id)
    return [free[name] for name in find_photo_columns(columns, ids, options.folder_names or options.stored_names)]


def _with_whole_ids(sheet: Sheet, known: Collection[str]) -> Sheet:
    ids = dict.fromkeys(filter(None, map(attrgetter("whale"), sheet.named)))
    if not sheet.table.keyed and (whole := without_points(ids, known)):
        sheet.rename(whole)
        written, id = next(iter(whole.items()))
        sheet.warnings.append(f"IDs like {quoted(written)} were saved as decimals, and are read as {quoted(id)}.")
    return sheet


def _columns(found: Recognised, kind: Kind, identity: Identity, dates: DateColumn | None) -> dict[str, int]:
    columns = {} if identity.index is None else {"id": identity.index}
    columns |= {name: index for name, index in found.columns.items() if name not in ("id", "date", *DATE_PARTS)}
    if "latitude" in columns or "longitude" in columns:
        columns.pop("position", None)
    columns |= dates.columns if dates else {}
    return {name: index for name, index in columns.items() if name in FIELDS[kind]}


def _settle_sightings(
    sheet: Sheet, found: Recognised, ids: IdColumns, identity: Identity, dates: DateColumn | None
) -> DateColumn | None:
    """Ask about the IDs and split lists of them. Returns the dates of the rows as they then are."""
    table, options = sheet.table, sheet.options
    if question := identity.question:
        others = "--as surveys for a survey log, --as whales for a list of whales, or --as track"
        plain = options.kind or not question.blocking or table.fields is not None
        sheet.questions.append(question if plain else question.offering(others))
    if identity.index is None:
        return dates
    # Beside whales that each have one row, dates with no known heading may be their births.
    if dates and not options.kind and set(dates.columns.values()) <= found.judged:
        own = ids[identity.index]
        if own.distinct == own.filled and own.days > own.filled / 2:
            return None
    sheet.table, lists = settle_lists(table, sheet.columns, options.several_ids)
    sheet.questions += filter(None, [lists])
    sheet.warnings += sheet.table.notes[len(table.notes) :]
    return dates if sheet.table.rows is table.rows else choose_dates(sheet.table, found, options.date_order)


def _settle_genotypes(sheet: Sheet, dates: DateColumn | None) -> DateColumn:
    table = sheet.table
    sheet.loci = table.loci or find_loci(table)
    if not sheet.loci:
        raise WhaledeskError(
            f"{table.name} has no microsatellite loci. Give each two columns side by side, like EV37_1 and EV37_2."
        )
    if not sheet.columns.keys() & {"sample", "id"}:
        text = f"Which column is the sample's name: {listed(map(quoted, table.header), 12, 'or')}?"
        sheet.questions.append(Question.of_column(text, "sample", []))
    # A laboratory's table often has no dates.
    return dates or DateColumn("", {}, [Unreadable("There is no date.")] * len(table.rows))


def _date_question(sheet: Sheet, found: Recognised, dates: DateColumn | None) -> Question:
    if dates and dates.question:
        return dates.question
    header, contents = sheet.table.header, found.contents
    for name in ("date", *DATE_PARTS):
        sheet.columns.pop(name, None)
    if likely := [header[index] for index in contents.holding("date")]:
        text = f"Which column is the date of the record: {listed(map(quoted, likely), 12, 'or')}?"
        question = Question.of_column(text, "date", likely if sheet.kind == "sightings" else [])
    elif (years := contents.holding("year")) and not contents.holding("number"):
        text = f"No column holds full dates. Is {listed((quoted(header[n]) for n in years), joiner='or')} the year?"
        question = Question.of_column(text, "year", [header[n] for n in years] if sheet.kind == "sightings" else [])
    elif years:
        text = f"Which columns are the year, the month and the day: {listed(map(quoted, header), 12, 'or')}?"
        usage = "--map year=COLUMN, and the same for any month and day"
        question = replace(Question.of_column(text, "year", []), usage=usage)
    elif "month" in found.columns:
        text = "The sheet has months but no year. Add a column headed Year, or say which column holds it."
        question = Question.of_column(text, "year", [])
    else:
        text = f"No column holds dates that could be read. Which is the date: {listed(map(quoted, header), 12, 'or')}?"
        question = Question.of_column(text, "date", [])
    listable = sheet.kind == "sightings" and not sheet.options.kind
    return question.offering("--as whales for a list of whales, which needs no dates") if listable else question


def _read_records(sheet: Sheet, dates: DateColumn) -> None:
    table, options = sheet.table, sheet.options
    sheet.warnings += dates.warnings
    if sheet.kind == "track":
        positions = read_positions(table, sheet.columns, options.unsigned_longitudes)
        sheet.fixes, sheet.set_aside, zone = read_fixes(table, sheet.columns, dates.values, positions.values, options)
        sheet.questions += filter(None, [zone or positions.question])
        sheet.warnings += positions.warnings
        return
    if sheet.kind == "sightings":
        sheet.warnings += signs_of_misreading(table, sheet.columns)
    RowReader(sheet, dates.values, options).read()


def _whale_list(sheet: Sheet, identity: Identity) -> Sheet:
    table, mapping = sheet.table, sheet.options.mapping
    local = table.find("local")  # catRlog's heading for a whale's name
    if local is not None and "name" not in mapping and local not in sheet.columns.values():
        sheet.columns.setdefault("name", local)
    sheet.questions += filter(None, [identity.question])
    if not sheet.blocked:
        sheet.alias_columns = alias_columns(table, sheet.columns, sheet.photo_columns)
        sheet.whales, sheet.set_aside, warnings = read_whales(
            table, sheet.columns, sheet.alias_columns, sheet.photo_columns, sheet.options.folder_names
        )
        sheet.warnings += [*identity.notes, *warnings]
    return sheet
