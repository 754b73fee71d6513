"""Naming a region, and typing its corners."""

from collections.abc import Sequence

from PySide6.QtWidgets import QLineEdit, QPlainTextEdit, QWidget

from whaledesk._errors import WhaledeskError
from whaledesk.catalogue.records import regions
from whaledesk.catalogue.records.regions import Region
from whaledesk.catalogue.records.values import ROLES, RegionRecord
from whaledesk.exchange.sheets.cells.positions import read_coordinate, split_position
from whaledesk.exchange.sheets.cells.values import tidy
from whaledesk.geography.outlines import Outline, tidy_outline
from whaledesk.ui.services.context import Context
from whaledesk.ui.widgets.basics import choice, pick
from whaledesk.ui.widgets.dialogs import FormDialog

_ROLES = [("None", None), *((role.capitalize(), role) for role in ROLES)]


def new_region(context: Context, parent: QWidget, outline: Outline | None) -> FormDialog:
    """With no outline, its corners are typed."""
    name, role, pool = QLineEdit(), choice(_ROLES), QLineEdit(placeholderText="To pool it with others")
    corners = QPlainTextEdit(placeholderText="32.0, -65.2\n32 30 N, 65 12 W\n…")
    corners.setTabChangesFocus(True)

    def submit() -> None:
        if not tidy(name.text()):
            raise WhaledeskError("Give the region a name.")
        shape = outline or tidy_outline([[_corners(corners.toPlainText())]])
        record = RegionRecord(tidy(name.text()), shape, role.currentData(), tidy(pool.text()) or None)
        with context.catalogue.read() as connection:
            regions.check_undrawn(connection, record.name)
        context.edit_slowly(
            "Assigning sightings",
            lambda catalogue, _: regions.add_regions(catalogue, [record]),
            lambda _: f"Added {record.name}, and assigned the sightings again.",
        )

    fields: dict[str, QWidget] = {
        "Name": name,
        "Role": role,
        "Group": pool,
        **({} if outline else {"Corners": corners}),
    }
    dialog = FormDialog(
        parent,
        "A new region",
        "Add",
        fields,
        submit,
        "" if outline else "Give each corner a line: latitude, then longitude.",
    )
    dialog.open()
    return dialog


def edit_details(context: Context, parent: QWidget, region: Region, others: Sequence[Region]) -> None:
    name, role, pool = (
        QLineEdit(region.name),
        choice(_ROLES),
        QLineEdit(region.pool or "", placeholderText="To pool it with others"),
    )
    within = choice([("No other region", None), *((other.name, other.id) for other in others if other.id != region.id)])
    pick(role, region.role)
    pick(within, region.parent_id)

    def submit() -> None:
        values = {
            "name": tidy(name.text()),
            "role": role.currentData(),
            "pool": tidy(pool.text()) or None,
            "parent_id": within.currentData(),
        }
        if changed := {key: value for key, value in values.items() if value != getattr(region, key)}:
            context.edit_slowly(
                "Assigning sightings",
                lambda catalogue, _: regions.edit_region(catalogue, region.id, **changed),
                lambda _: "",
            )

    about = "Choosing a region in Analysis includes those within it. An excluded region is left out of every estimate."
    FormDialog(
        parent, "Region", "Save", {"Name": name, "Role": role, "Within": within, "Group": pool}, submit, about
    ).open()


def _corners(text: str) -> list[tuple[float, float]]:
    corners = []
    for number, line in enumerate(text.splitlines(), 1):
        try:
            north, east = map(read_coordinate, split_position(line.strip()), ("NS", "EW"))
        except WhaledeskError as error:
            raise WhaledeskError(f"Line {number}: {error}") from None
        if north and east:
            corners.append((east.degrees, north.degrees))
    return corners
