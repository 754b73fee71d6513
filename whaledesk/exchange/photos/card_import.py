"""Importing a card into stacks. It commits as it goes, so the first whales can be matched while the rest is copied."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import msgspec
from sqlalchemy import func, select

from whaledesk._errors import WhaledeskError
from whaledesk._files import write_whole
from whaledesk._progress import Progress, portion, silent
from whaledesk._words import counted
from whaledesk.catalogue.day.encounters import by_camera
from whaledesk.catalogue.day.glances import Glances
from whaledesk.catalogue.day.sorting import Sorter
from whaledesk.catalogue.photos.crops import insert_photo_rows, known_hashes
from whaledesk.catalogue.photos.removal import known_exposures, removed_hashes
from whaledesk.catalogue.queries.positions import stored_tracks
from whaledesk.catalogue.records import imports
from whaledesk.catalogue.storage import history, schema
from whaledesk.catalogue.storage.editor import Editor
from whaledesk.catalogue.storage.lookups import among, as_json
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.exchange.photos.copying import Copier, Receipt
from whaledesk.exchange.photos.one_photo import PhotoOptions
from whaledesk.exchange.photos.photo_import import add_source, record_sightings, require_new, require_zone
from whaledesk.exchange.photos.photo_plan import PhotoPlan, plan_photos
from whaledesk.exchange.photos.photo_scan import CardGone, FoundPhoto, Scan, scan_photos

# Photos are committed between bursts: a few at first, so that there is soon something to see, and then more.
_FIRST_BATCH, _BATCH, _LARGEST_BATCH = 12, 100, 250
_BETWEEN_BURSTS_SECONDS = 5


@dataclass(frozen=True)
class Unfinished:
    """An import that has begun, with what it needs to go on. Its tracks are in the catalogue, under these dates."""

    name: str
    paths: list[str]
    photos: int
    clock: list[tuple[str | None, int]]
    utc_offset: int | None
    track_dates: list[str]
    gap_minutes: float
    date: str | None
    photographer: str | None


def unfinished_import(catalogue: Catalogue) -> Unfinished | None:
    try:
        return msgspec.json.decode(_note(catalogue).read_bytes(), type=Unfinished)
    except (OSError, msgspec.MsgspecError):
        return None


def forget_unfinished(catalogue: Catalogue) -> None:
    with suppress(OSError):
        _note(catalogue).unlink()


def skim_card(catalogue: Catalogue, paths: Sequence[Path], progress: Progress = silent) -> Scan:
    with catalogue.read() as connection:
        known, removed, exposures = known_hashes(connection), removed_hashes(connection), known_exposures(connection)
    return scan_photos(paths, known, progress, removed=removed, exposures=exposures)


def plan_the_rest(catalogue: Catalogue, begun: Unfinished, progress: Progress = silent) -> PhotoPlan:
    scan = skim_card(catalogue, [Path(each) for each in begun.paths], progress)
    with catalogue.read() as connection:
        tracks = [track for date in begun.track_dates for track in stored_tracks(connection, date)]
        numbers = imports.known_whales(connection)
    options = PhotoOptions(
        dict(begun.clock), begun.utc_offset, tracks, begun.gap_minutes,
        date=begun.date, photographer=begun.photographer, stack=True,
    )  # fmt: skip
    return plan_photos(scan, options, numbers)


def import_card(
    catalogue: Catalogue, plan: PhotoPlan, progress: Progress = silent, grown: Callable[[], object] = lambda: None
) -> Receipt:
    """The whole import is one step to undo. `grown` is called whenever more stacks are ready."""
    require_zone(plan)
    importer = _Importer(catalogue, plan, grown)
    _remember(catalogue, plan)
    receipt = importer.run(progress)
    forget_unfinished(catalogue)
    return receipt


class _Importer:
    def __init__(self, catalogue: Catalogue, plan: PhotoPlan, grown: Callable[[], object]) -> None:
        self._catalogue, self._plan, self._grown = catalogue, plan, grown
        self._glances = Glances(catalogue.folder)
        self._copier = Copier(catalogue, plan.scan, self._glances.take)
        self._sorter = Sorter(catalogue, self._glances)
        self._step: history.Step | None = None
        self._source: int | None = None
        self._recorded = self._set_aside = 0

    def run(self, progress: Progress) -> Receipt:
        planned, scan = [photo for encounter in self._plan.encounters for photo in encounter], self._plan.scan
        share = len(planned) / max(len(planned) + 0.2 * (len(scan.copies) + len(scan.removed)), 1)
        self._copy(
            [each.found for each in planned], {e.found.path: e.taken for e in planned}, portion(progress, 0, share)
        )
        self._copy(self._copier.verify_the_rest(portion(progress, share, 1)), {}, portion(progress, 1, 1))
        self._sort_leftovers(portion(progress, 1, 1))
        return self._copier.receipt(plan_photos(self._copier.result, self._plan.options, ()))

    def _sort_leftovers(self, progress: Progress) -> None:
        """Photos of this card that an earlier import recorded, and was stopped before it could stack."""
        hashes = [sha256 for _, sha256 in self._copier.result.copies]
        query = select(func.substr(schema.photo.c.taken_at, 1, 10)).where(among(schema.photo.c.sha256, hashes))
        with self._catalogue.read() as connection:
            dates = connection.scalars(query.distinct()).all()
        for date in dates:
            self._step = self._sorter.sort(date, progress, step=self._step)

    def _copy(self, photos: list[FoundPhoto], times: dict, progress: Progress) -> None:
        batch: list[FoundPhoto] = []
        latest = (0.0, "")

        def note(share: float, message: str) -> None:
            nonlocal latest
            progress(*(latest := (share, message)))

        def still_going(share: float, message: str) -> None:
            progress(*latest)

        try:
            with self._copier.copying(photos, note) as copied:
                for photo in copied:
                    last, now = times.get(batch[-1].path) if batch else None, times.get(photo.path)
                    paused = not (last and now) or (now - last).total_seconds() > _BETWEEN_BURSTS_SECONDS
                    enough = (_BATCH if self._step else _FIRST_BATCH) if paused else _LARGEST_BATCH
                    if len(batch) >= enough and photo.path.stem != batch[-1].path.stem:
                        self._commit(batch, still_going)
                        batch = []
                    batch.append(photo)
        except CardGone:
            self._commit(batch, still_going)
            raise
        self._commit(batch, still_going)

    def _commit(self, photos: list[FoundPhoto], progress: Progress) -> None:
        result = self._copier.result
        if not photos and (self._source is None or len(result.skipped) == self._set_aside):
            return
        self._glances.save()
        self._recorded += len(photos)
        title = f"Import {counted(self._recorded, 'photo')} from {result.name}, stacked by the matcher"
        plan = plan_photos(replace(result, photos=photos), self._plan.options, ())
        planned = [photo for encounter in plan.encounters for photo in encounter]
        with self._catalogue.write() as connection:
            editor = Editor(connection, title, self._catalogue.author)
            history.require_standing(connection, self._step)
            require_new(editor, photos)
            if self._source is None:
                self._source = add_source(editor, plan)
            else:
                for place, name, reason in result.skipped[self._set_aside :]:
                    cells = as_json({"File": name})
                    editor.add(schema.set_aside, source_id=self._source, source_row=place, reason=reason, cells=cells)
            self._set_aside = len(result.skipped)
            insert_photo_rows(editor, [each.record for each in planned if each.record.feature == "fluke"], self._source)
            # The photographer has said by a keyword that these are dorsal fins, so they go to review as that.
            if fins := [each for each in planned if each.record.feature != "fluke"]:
                record_sightings(editor, by_camera(fins, plan.options.gap_minutes), self._source)
            self._step = history.record(editor, self._step)
        for date in dict.fromkeys(each.record.taken_at and each.record.taken_at[:10] for each in planned):
            self._sorter.sort(date, progress, step=self._step)
        self._grown()


def _remember(catalogue: Catalogue, plan: PhotoPlan) -> None:
    scan, options = plan.scan, plan.options
    begun = Unfinished(
        scan.name, [str(path.resolve()) for path in scan.paths], len(scan.photos), list(options.clock.items()),
        options.utc_offset, sorted({track.date for track in options.tracks}), options.gap_minutes, options.date,
        options.photographer,
    )  # fmt: skip
    with suppress(WhaledeskError, UnicodeError):  # importing the card again resumes it just as well
        write_whole(_note(catalogue), msgspec.json.encode(begun))


def _note(catalogue: Catalogue) -> Path:
    return catalogue.folder / "cache" / "unfinished-import.json"
