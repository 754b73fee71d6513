"""The Export dialog."""

from pathlib import Path

from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from whaledesk._words import MONTH_NAMES
from whaledesk.analysis.selection.seasons import SeasonRule, parse_seasons
from whaledesk.analysis.selection.selection import Selection
from whaledesk.catalogue.records import regions
from whaledesk.exchange.formats.darwin_core import LICENCES
from whaledesk.exchange.formats.export_data import HUMPBACK, Publication
from whaledesk.exchange.sheets.options import without_flags
from whaledesk.report.exporting import Exported, ExportRequest, check_publication, export
from whaledesk.ui.services.context import Context
from whaledesk.ui.widgets.basics import choice, holding, label, pick, row
from whaledesk.ui.widgets.dialogs import FormDialog
from whaledesk.ui.widgets.files import ask_to_save
from whaledesk.ui.widgets.region_picker import RegionPicker

_FORMATS = {
    "Sightings, for Excel": "sightings.xlsx",
    "Sightings, as CSV": "sightings.csv",
    "Capture histories, for MARK": "inp.inp",
    "Darwin Core Archive, for OBIS and GBIF": "dwca.zip",
    "Wildbook sheet": "wildbook.xlsx",
    "Wildbook sheet with its photos": "wildbook.zip",
    "SOCPROG workbook": "socprog.xlsx",
    "GeoJSON, for a map": "geojson.geojson",
    "Photo catalogue, to print": "photos.pdf",
}
_BLURS = {"Exact": None, "Blurred to 0.01° (1 km)": 0.01, "Blurred to 0.1° (11 km)": 0.1, "Blurred to 1° (111 km)": 1.0}
# The rows that only some formats have.
_ONLY = {
    **dict.fromkeys(("A season is", "Groups"), ("inp",)),
    "Positions": ("sightings", "dwca", "wildbook", "socprog", "geojson"),
    "Species": ("dwca", "wildbook"),
    **dict.fromkeys(("Species ID", "Publisher", "Contact", "Licence"), ("dwca",)),
}


class ExportDialog(FormDialog):
    _chosen: Path | None

    def __init__(self, context: Context, parent: QWidget) -> None:
        months = [(name, number) for number, name in enumerate(MONTH_NAMES, 1)]
        kind, first, last, blur = choice(_FORMATS.items()), choice(months), choice(months), choice(_BLURS.items())
        seasons, picker = QLineEdit(placeholderText="All, or like 2010-2017"), RegionPicker("All")
        species = QLineEdit(HUMPBACK)
        species_id = QLineEdit(placeholderText="AphiaID, unless it is the humpback")
        publisher = QLineEdit(context.preferences.text("publisher"), placeholderText="Your organisation")
        contact = QLineEdit(context.preferences.text("contact"), placeholderText="Its email address")
        licence = choice([("Not chosen", None), *((title, key) for key, (title, _) in LICENCES.items())])
        season = choice([("Chosen from when the whales are seen", False), ("These months", True)])
        groups = choice([("None", False), ("Females and males", True)])
        pick(last, 12)
        with context.catalogue.read() as connection:
            picker.offer(sorted(regions.members(regions.all_regions(connection)), key=str.casefold))

        def submit() -> None:
            name, suffix = kind.currentData().split(".")
            selection = Selection(
                SeasonRule(first.currentData(), last.currentData()) if name != "inp" or season.currentData() else None,
                parse_seasons(seasons.text()) if seasons.text().strip() else None,
                picker.chosen,
                by_sex=name == "inp" and groups.currentData(),
            )
            about = [each.text().strip() if name == "dwca" else "" for each in (publisher, contact, species_id)]
            scientific_name = species.text().strip() if name in _ONLY["Species"] else HUMPBACK
            publication = Publication(
                blur.currentData(), scientific_name, about[0], about[1], licence.currentData(), about[2]
            )
            check_publication(publication)
            self._chosen = ask_to_save(self, "Export", f"{context.catalogue.name} {name}.{suffix}", f"*.{suffix}")
            if self._chosen:
                if name == "dwca":
                    context.preferences.set_text("publisher", publication.publisher)
                    context.preferences.set_text("contact", publication.contact)
                _start(context, ExportRequest(name, self._chosen, selection, publication))

        fields = {
            "Format": kind,
            "A season is": season,
            "Months": holding(row((first, 1), label("to"), (last, 1))),
            "Seasons": seasons,
            "Regions": picker,
            "Groups": groups,
            "Positions": blur,
            "": label("Notes and extra columns are left out too, as they may repeat a position.", "quiet", wrap=True),
            "Species": species,
            "Species ID": species_id,
            "Publisher": publisher,
            "Contact": contact,
            "Licence": licence,
        }
        super().__init__(parent, "Export", "Export…", fields, submit)
        self._kind, self._season, self._blur, self._chosen = kind, season, blur, None
        self.setMinimumWidth(480)
        for box in (kind, season, blur):
            box.currentIndexChanged.connect(self._show_rows)
        self._show_rows()

    def accept(self) -> None:
        """Backing out of the file dialog keeps the choices."""
        if self._chosen:
            super().accept()

    def _show_rows(self) -> None:
        lines, kind = self.findChildren(QFormLayout)[0], self._kind.currentData().split(".")[0]
        for name, formats in _ONLY.items():
            lines.setRowVisible(self.fields[name], kind in formats)
        lines.setRowVisible(self.fields["Months"], kind != "inp" or self._season.currentData())
        lines.setRowVisible(self.fields[""], kind in _ONLY["Positions"] and self._blur.currentData() is not None)
        self.adjustSize()


def _start(context: Context, request: ExportRequest) -> None:
    def done(result: Exported) -> None:
        context.notice.emit(
            "\n".join([str(result), *map(without_flags, result.warnings)]), "caution" if result.warnings else "sound"
        )

    context.tasks.start(
        request.path,
        lambda progress: export(context.catalogue, request, progress),
        done,
        title="Exporting",
        stop="commit",
    )
