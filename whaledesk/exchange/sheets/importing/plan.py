"""Importing a sheet: first a plan that changes nothing, then one edit that carries it out."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from operator import attrgetter
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, select

from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress, portion, silent
from whaledesk._words import counted, listed
from whaledesk.catalogue.queries import positions
from whaledesk.catalogue.queries.for_export import outgoing_sightings
from whaledesk.catalogue.records import genotypes, imports, whale_lists
from whaledesk.catalogue.records.surveys import insert_surveys
from whaledesk.catalogue.records.values import SightingRecord, SourceFile, WhaleRecord
from whaledesk.catalogue.storage import history, schema
from whaledesk.catalogue.storage.backups import back_up_if_due
from whaledesk.catalogue.storage.editor import Editor
from whaledesk.catalogue.storage.lookups import as_json
from whaledesk.catalogue.storage.store import DATABASE, Catalogue, is_catalogue, open_or_create
from whaledesk.exchange.photos.tying.delivery import Delivery
from whaledesk.exchange.photos.tying.shelf import Folder
from whaledesk.exchange.photos.tying.ties import Ties
from whaledesk.exchange.photos.tying.with_sheet import tie_sheet
from whaledesk.exchange.sheets.cells.photo_names import NameIndex
from whaledesk.exchange.sheets.cells.values import tidy
from whaledesk.exchange.sheets.importing.aliases import follow_aliases
from whaledesk.exchange.sheets.importing.duplicates import sort_samples, sort_sightings, sort_surveys
from whaledesk.exchange.sheets.importing.known_ids import settle_ids, sex_conflicts
from whaledesk.exchange.sheets.importing.near_regions import near_regions
from whaledesk.exchange.sheets.importing.pause_gc import without_collection
from whaledesk.exchange.sheets.importing.remembered_columns import read_as_before, remember, remembered_choices
from whaledesk.exchange.sheets.options import ImportOptions
from whaledesk.exchange.sheets.records.reading import open_table
from whaledesk.exchange.sheets.records.sheet import Sheet
from whaledesk.exchange.sheets.tables.table import Table
from whaledesk.geography.tracks import Track, split_into_trips

WHOLE_FILE = "whole file"


@dataclass
class ImportPlan:
    """The sheet keeps only the records to add; `duplicates` has the row numbers of the others."""

    sheet: Sheet
    revision: str
    duplicates: list[int] = field(default_factory=list)
    new_whales: int = 0
    additions: dict[int, dict[str, Any]] = field(default_factory=dict)
    matching: genotypes.Matching | None = None
    tracks: list[Track] = field(default_factory=list)
    aliases: list[WhaleRecord] = field(default_factory=list)
    read: list[SightingRecord | WhaleRecord] = field(default_factory=list)  # with the duplicates
    twins: dict[int | None, Any] = field(default_factory=dict)
    ties: Ties = field(default_factory=Ties)

    @property
    def rows(self) -> int:
        return len(self.sheet.table.rows)

    @property
    def imported(self) -> int:
        return len(self.sheet.sightings) + len(self.sheet.surveys) + len(self.sheet.whales) + len(self.sheet.fixes)

    def outcome(self, tense: str = "imported") -> str:
        count = len({record.whale for record in self.sheet.whales}) or self.imported
        what = counted(count, "track point" if self.sheet.kind == "track" else self.sheet.kind.removesuffix("s"))
        new = f" ({counted(self.new_whales, 'new whale')})" if self.new_whales else ""
        filling = f" ({len(self.additions):,} with details to add)" if self.additions else ""
        return (
            f"{counted(self.rows, 'row')}: {what} {tense}{new}, {counted(len(self.duplicates), 'duplicate')}{filling}, "
            f"{len(self.sheet.set_aside):,} set aside.{self._matched()}"
        )

    def _matched(self) -> str:
        if (found := self.matching) is None:
            return ""
        return (
            f" By genotype, {found.matched:,} matched a whale, {found.to_review:,} went to review, "
            f"and {found.too_few_loci:,} had too few loci to compare."
        )


def preview_import(
    table: Table,
    options: ImportOptions,
    catalogue: Catalogue,
    photos: Folder | None = None,
    progress: Progress = silent,
) -> ImportPlan:
    with catalogue.read() as connection:
        options = _with_names(options, connection, photos)
        sheet = read_as_before(table, options, remembered_choices(connection), imports.whale_numbers(connection))
        return _with_ties(plan_import(sheet, options, connection), connection, photos, progress)


def apply_import(catalogue: Catalogue, plan: ImportPlan, progress: Progress = silent) -> Delivery:
    """All of a previewed plan or none of it, as one edit that can be undone. Its photos are copied in first."""
    back_up_if_due(catalogue.folder)
    delivery = Delivery(catalogue, [plan.ties])
    delivery.copy(progress)
    with catalogue.edit(_title([plan.sheet.table.name], plan.ties.folder)) as editor:
        if plan.revision != history.revision(editor.connection):
            raise WhaledeskError("The catalogue has changed since this import was previewed. Start the import again.")
        _apply(editor, plan)
        delivery.record(editor, plan.ties)
        delivery.record_the_rest(editor)
    return delivery


@without_collection()
def import_files(
    folder: Path, paths: Sequence[Path], options: ImportOptions, *, dry_run: bool = False
) -> list[ImportPlan]:
    """Import several files as one edit. A missing catalogue is made only if they all go in."""
    sheets = _read(folder, (open_table(path, options) for path in paths), options, None)
    plans = []
    with open_or_create(folder, keep=not dry_run) as catalogue, catalogue.edit(_title(p.name for p in paths)) as editor:
        for sheet in sheets:
            plans.append(plan := _with_ties(plan_import(sheet, options, editor.connection), editor.connection))
            if not dry_run or sheet is not sheets[-1]:
                _apply(editor, plan)
                Delivery(catalogue, [plan.ties]).record(editor, plan.ties)
            sheet.require_answers()
        if dry_run:
            editor.abandon()
    return plans


def import_with_photos(
    folder: Path,
    tables: Sequence[Table],
    options: ImportOptions,
    photos: Folder,
    progress: Progress = silent,
    *,
    dry_run: bool = False,
) -> tuple[list[ImportPlan], Delivery]:
    """As `import_files`, after a trial that shows which photos to copy. Nothing is locked while they are copied."""

    def plans_in(editor: Editor, sheets: list[Sheet], delivery: Delivery | None) -> list[ImportPlan]:
        plans = []
        for sheet in sheets:
            plan = plan_import(sheet, sheet.options, editor.connection)
            sheet.require_answers()
            plans.append(_with_ties(plan, editor.connection, photos, silent if delivery else portion(progress, 0, 0.2)))
            if delivery or len(plans) < len(tables):
                _apply(editor, plan)
            if delivery:
                delivery.record(editor, plan.ties)
        return plans

    sheets = _read(folder, tables, options, photos)
    if not any(sheet.kind in ("sightings", "whales") for sheet in sheets):
        raise WhaledeskError(
            f"{tables[0].name} holds {sheets[0].kind}, and photos go only with sightings, a list of whales or a track. "
            "Import it by itself."
        )
    with open_or_create(folder, keep=not dry_run) as catalogue:
        with catalogue.edit("") as editor:
            plans = plans_in(editor, sheets, None)
            editor.abandon()
        delivery = Delivery(catalogue, [plan.ties for plan in plans])
        if dry_run:
            delivery.check(portion(progress, 0.2, 1))
            return plans, delivery
        delivery.require_ready()
    # From here on a new catalogue stays whatever happens, so that the same command goes on where it stopped.
    delivery.copy(portion(progress, 0.2, 1))
    sheets = _read(folder, tables, options, photos)
    with catalogue.edit(_title((table.name for table in tables), photos)) as editor:
        plans = plans_in(editor, sheets, delivery)
        delivery.record_the_rest(editor)
    return plans, delivery


def _title(names: Iterable[str], photos: Folder | None = None) -> str:
    return f"Import {listed(names, 3)}{f' with the photos of {photos.name}' if photos else ''}"


def _read(folder: Path, tables: Iterable[Table], options: ImportOptions, photos: Folder | None) -> list[Sheet]:
    choices: dict[str, Any] = {}
    known: set[str] = set()
    options = replace(options, folder_names=photos.index if photos else None)
    if is_catalogue(folder) or folder.name == DATABASE:
        with Catalogue(folder).read() as connection:
            choices, known = remembered_choices(connection), imports.whale_numbers(connection)
            options = _with_names(options, connection, photos)
    sheets = [read_as_before(table, options, choices, known) for table in tables]
    for sheet in sheets:
        sheet.require_answers()
    return sheets


def _with_names(options: ImportOptions, connection: Connection, photos: Folder | None) -> ImportOptions:
    names = [] if photos else list(connection.scalars(select(schema.photo.c.file_name)))
    return replace(
        options, folder_names=photos.index if photos else None, stored_names=NameIndex(names) if names else None
    )


def _with_ties(
    plan: ImportPlan, connection: Connection, photos: Folder | None = None, progress: Progress = silent
) -> ImportPlan:
    plan.ties = tie_sheet(plan.sheet, plan.read, plan.twins, connection, photos, progress)
    plan.read = []
    return plan


def plan_import(sheet: Sheet, options: ImportOptions, connection: Connection) -> ImportPlan:
    plan, whales = ImportPlan(sheet, history.revision(connection)), imports.known_whales(connection)
    fingerprints = imports.stored_fingerprints(connection, surveys=sheet.kind == "surveys")
    if not sheet.blocked:
        plan.aliases = follow_aliases(sheet, whales, whale_lists.alias_owners(connection), fingerprints)
    settle_ids(sheet, whales, options)
    if sheet.blocked:
        sheet.sightings, sheet.whales, sheet.set_aside = [], [], []
        return plan
    if sheet.kind == "track":
        _plan_tracks(plan, connection)
        return plan
    if sheet.kind == "whales":
        plan.read = sheet.named
        new, plan.duplicates, refused = whale_lists.sort_whales(connection, sheet.whales)
        sheet.refuse(refused)
        sheet.whales, plan.new_whales = new, len({record.whale for record in new} - whales.keys())
        return plan
    regions = list(connection.scalars(select(schema.region.c.name)))
    _spell_as_stored(sheet, regions)
    if sheet.kind == "genotypes":
        found = sort_samples(sheet.sightings, genotypes.all_samples(connection))
    elif sheet.kind == "surveys":
        found = sort_surveys(sheet.surveys, imports.stored_surveys(connection), fingerprints)
    else:
        stored = imports.stored_sightings(connection, (record.date for record in sheet.sightings))
        exported = outgoing_sightings(connection) if sheet.table.keyed else ()
        photos = [sheet.table.header[n] for n in sheet.photo_columns] if options.folder_names else []
        found = sort_sightings(sheet.sightings, stored, fingerprints, exported, photos)
        plan.read, plan.twins = sheet.named, found.twins
    sheet.refuse(found.refused)
    sheet.sightings, sheet.surveys = ([], found.new) if sheet.kind == "surveys" else (found.new, [])
    plan.duplicates, plan.additions = sorted([*found.duplicates, *sheet.joined]), found.additions
    fresh = {record.whale for record in sheet.sightings if record.whale} - whales.keys()
    plan.new_whales = len(fresh)
    plan.aliases = [record for record in plan.aliases if record.whale in fresh]
    sheet.warnings += sex_conflicts(sheet.sightings, whales)
    sheet.warnings += near_regions(map(attrgetter("region"), sheet.sightings or sheet.surveys), regions)
    return plan


def _spell_as_stored(sheet: Sheet, regions: list[str]) -> None:
    """A Mac may have written a region's accents apart from their letters. It looks the same, and is the same."""
    if stored := {tidy(name): name for name in regions if tidy(name) not in regions}:
        records: list[Any] = [*sheet.sightings, *sheet.surveys]
        for record in records:
            record.region = stored.get(record.region, record.region)


def _plan_tracks(plan: ImportPlan, connection: Connection) -> None:
    sheet, fixes = plan.sheet, plan.sheet.fixes
    trips = split_into_trips(sheet.table.name, [fix.point for fix in fixes]) if fixes else []
    plan.tracks, sheet.fixes = positions.new_tracks(connection, trips), []
    waiting = {tuple(point) for track in plan.tracks for point in track.points.tolist()}
    for fix in fixes:
        if fix.point in waiting:
            waiting.remove(fix.point)
            sheet.fixes.append(fix)
        else:
            plan.duplicates.append(fix.row)


def _apply(editor: Editor, plan: ImportPlan) -> None:
    sheet, source = plan.sheet, None
    sheet.require_answers()
    listed_before = imports.already_set_aside(editor.connection)
    set_aside = [row for row in sheet.set_aside if (row.reason, as_json(row.cells)) not in listed_before]
    if plan.imported or set_aside:
        file = SourceFile(sheet.table.name, sheet.kind, sheet.table.sha256, sheet.mapping | _for_mending(sheet))
        source = imports.insert_source(editor, file, set_aside)
    _unlist_imported(editor, sheet)
    add_records(editor, plan, source)
    if plan.imported or plan.additions:
        remember(editor, sheet)


def _for_mending(sheet: Sheet) -> dict[str, Any]:
    """What only the whole file shows, kept so that one of its rows can be read again alone."""
    if not sheet.set_aside:
        return {}
    options = {name: getattr(sheet.options, name) for name in ("utc_offset", "unsigned_longitudes")}
    found = {"header": sheet.table.header, "loci": sheet.loci, "aliases": sheet.alias_columns, "options": options}
    return {WHOLE_FILE: found}


def _unlist_imported(editor: Editor, sheet: Sheet) -> None:
    """Rows that were set aside before, and that go in now that a question has been answered."""
    if earlier := imports.set_aside_from(editor.connection, sheet.table.sha256, sheet.table.header):
        added = {record.row for record in (*sheet.named, *sheet.surveys, *sheet.fixes)}
        editor.delete(schema.set_aside, [id for id, row in earlier if row in added])


def add_records(editor: Editor, plan: ImportPlan, source: int | None) -> None:
    """With no `source`, the plan has nothing new, and only fills blanks."""
    sheet = plan.sheet
    whales_before = len(imports.known_whales(editor.connection)) if sheet.kind == "genotypes" else 0
    (imports.fill_surveys if sheet.kind == "surveys" else imports.fill_sightings)(editor, plan.additions)
    if source is None:
        return
    ids = imports.import_sightings(editor, sheet.sightings, source)
    if sheet.kind == "genotypes":
        plan.matching = genotypes.insert_biopsies(editor, sheet.sightings, ids, source)
        plan.new_whales = len(imports.known_whales(editor.connection)) - whales_before
    insert_surveys(editor, sheet.surveys, source)
    if sheet.whales or plan.aliases:
        whale_lists.insert_whales(editor, [*sheet.whales, *plan.aliases])
    positions.insert_tracks(editor, plan.tracks, source)
