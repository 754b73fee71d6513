"""Sending each chosen or dropped file to the importer for its kind."""

from pathlib import Path
from typing import cast

from PySide6.QtWidgets import QDialog, QWidget

from whaledesk._progress import Progress
from whaledesk._words import counted
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.exchange.formats.darwin_core_reading import is_archive
from whaledesk.exchange.photos.photo_scan import is_photo_source
from whaledesk.exchange.sheets.text.decoding import UnknownEncoding
from whaledesk.ui.importing.dialog import SHEET_SUFFIXES, ImportDialog, encodings_for
from whaledesk.ui.services.context import Context
from whaledesk.ui.widgets.basics import choice
from whaledesk.ui.widgets.dialogs import FormDialog

_REGIONS = (".geojson", ".json", ".kml", ".kmz", ".shp", ".zip")
_SHAPEFILE_PARTS = (".dbf", ".shx", ".prj", ".cpg")


def start_next_import(context: Context, waiting: list[Path], parent: QWidget) -> QDialog | None:
    """Take the next import off the list, and return its preview if it has one.

    Photos go with the sheets that came with them, and otherwise with the tracks.
    """
    photos = [path for path in waiting if is_photo_source(path)]
    if photos and (
        sheets := [path for path in waiting if path.suffix.lower() in SHEET_SUFFIXES and path not in photos]
    ):
        return _sheet_with_photos(context, waiting, sheets, photos, parent)
    together = photos + [path for path in waiting if path.suffix.lower() == ".gpx"]
    waiting[:] = [
        path for path in waiting if path not in together and path.suffix.lower() not in (".xmp", *_SHAPEFILE_PARTS)
    ]
    if photos:
        from whaledesk.ui.photos.import_dialog import PhotoImportDialog

        return PhotoImportDialog(context, together, parent)
    if together:
        _import_tracks(context, together)
    elif waiting and waiting[0].suffix.lower() == ".whalework":
        from whaledesk.ui.stations.dialogs import preview_merge

        preview_merge(context, waiting.pop(0), parent)
    elif waiting and waiting[0].suffix.lower() in _REGIONS and not is_archive(waiting[0]):
        import_regions(context, waiting.pop(0))
    elif waiting:
        return ImportDialog(context, waiting.pop(0), parent)
    return None


def _sheet_with_photos(
    context: Context, waiting: list[Path], sheets: list[Path], photos: list[Path], parent: QWidget
) -> QDialog:
    """Photos that the sheets had no use for wait for an import of their own."""
    waiting.remove(sheets[0])
    dialog = ImportDialog(context, sheets[0], parent, photos)

    def done() -> None:
        if len(sheets) == 1 and dialog.plan and (dialog.plan.ties.found_any or dialog.photos.left_over.isChecked()):
            waiting[:] = [path for path in waiting if path not in photos]

    dialog.accepted.connect(done)
    return dialog


def import_regions(context: Context, path: Path, encoding: str | None = None) -> None:
    def work(catalogue: Catalogue, progress: Progress) -> str:
        from whaledesk.catalogue.records.regions import add_regions
        from whaledesk.exchange.formats.region_files import read_regions

        file = read_regions(path, encoding)
        return " ".join(
            [f"Added {counted(len(file.regions), 'region')}.", *add_regions(catalogue, file.regions), *file.warnings]
        )

    def failed(error: Exception) -> None:
        if not isinstance(error, UnknownEncoding):
            context.complain(error)
            return
        box, owner = choice(encodings_for(error)), cast(QWidget, context.parent())

        def submit() -> None:
            import_regions(context, path, box.currentData())

        about = f"{error.cause} Choose the spelling that is right."
        FormDialog(owner, "Import regions", "Import", {"Text": box}, submit, about).open()

    context.edit_slowly("Assigning sightings", work, str, failed)


def _import_tracks(context: Context, paths: list[Path]) -> None:
    def work(catalogue: Catalogue, progress: Progress) -> str:
        from whaledesk.exchange.formats.gpx import read_gpx
        from whaledesk.exchange.photos.photo_import import import_tracks

        warnings: list[str] = []
        added = import_tracks(catalogue, [track for path in paths for track in read_gpx(path, warnings)])
        return " ".join([f"Added {counted(added, 'new track')} to the map.", *warnings])

    context.edit_slowly("Reading the track", work, str)
