"""The Map workspace."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QHeaderView, QMenu, QTreeWidget, QTreeWidgetItem

from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress
from whaledesk._words import counted
from whaledesk.catalogue.queries.positions import Positions, sighting_positions, stored_tracks
from whaledesk.catalogue.queries.summary import sightings_by_region
from whaledesk.catalogue.records import regions
from whaledesk.catalogue.records.regions import Region
from whaledesk.exchange.formats.region_files import preset_title, presets
from whaledesk.figures.map import Map
from whaledesk.geography.distance import wrapped
from whaledesk.geography.outlines import crosses_itself, tidy_outline, with_ring
from whaledesk.ui.importing.routing import import_regions
from whaledesk.ui.map import dialogs
from whaledesk.ui.map.sketching import SketchingBox
from whaledesk.ui.records.table import UNDO_HINT, Shortlist
from whaledesk.ui.services.context import Context, Workspace
from whaledesk.ui.widgets.basics import PAGE_MARGINS, button, card, column, holding, label, row, tick_box, tooltip
from whaledesk.ui.widgets.files import ask_to_open
from whaledesk.ui.widgets.keys import bind
from whaledesk.ui.widgets.notice import Notice

_NO_POSITIONS = (
    "No sighting has a position yet. Import a sheet with latitude and longitude, or photos with GPS. "
    "A report needs none."
)
_FILES = "Regions (*.geojson *.json *.kml *.kmz *.shp *.zip *.csv);;All files (*)"
_DRAWING = "Click each corner. Backspace takes one back, Enter finishes, Esc cancels."
_RESHAPING = "Drag a corner to move it, or a dot to add one; right-click removes one. Enter finishes, Esc cancels."


@dataclass(frozen=True)
class _Contents:
    regions: list[Region]
    counts: dict[str, int]
    positions: Positions
    on_land: np.ndarray
    tracks: list[np.ndarray]


class MapWorkspace(Workspace):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._contents: _Contents | None = None
        self._reshaped: Region | None = None
        self.box = SketchingBox()
        self.map = Map(context.theme.inks, self.box)
        self.map.setAccessibleName("Map of the sightings and regions")
        self.box.finished.connect(self._finish)
        self.map.scene().sigMouseClicked.connect(self.box.take_click)
        self.map.scene().sigMouseMoved.connect(self._hover)
        context.theme.changed.connect(self._recolour)

        self.tree = QTreeWidget()
        self.tree.setHeaderLabels(["Region", "Sightings"])
        self.tree.header().setStretchLastSection(False)
        self.tree.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.tree.setColumnWidth(1, 85)
        self.tree.setIndentation(12)
        self.tree.currentItemChanged.connect(self._select)
        self.tree.itemActivated.connect(self._frame_region)
        self._about, self._where = label(role="quiet", wrap=True), label(role="quiet")
        self._of_outline = [
            button("Reshape", partial(self._begin, False)),
            button("Hole or part", partial(self._begin, True)),
        ]
        self._of_outline[1].setToolTip(tooltip("Draw inside the region to cut a hole, or outside it to add a part."))
        self._of_region = [button("Details…", self._details), button("Delete", self._delete)]
        self.unassigned, self.on_land = (
            button("", partial(self._list, name), "link") for name in ("in no region", "on land")
        )
        self.tracks = tick_box("Tracks", True)
        self.tracks.toggled.connect(self._draw_tracks)
        self.sketching = Notice(button("Finish", self._finish, "primary"), button("Cancel", self._cancel))
        self._unplaced = Notice()
        panel = card(
            (self.tree, 1),
            self._about,
            row(*self._of_outline),
            row(*self._of_region),
            row(self.unassigned, None),
            row(self.on_land, None),
        )
        panel.setFixedWidth(310)
        foot = row(self.tracks, button("Show everything", self._frame_all, "link"), None, self._where)
        self._tools, chart = holding(row(None, *self._buttons())), card(self.map)
        self.sketching.cover(self._tools, self)
        self._unplaced.float_over(chart, "bottom")
        body = row(panel, (column((chart, 1), foot, spacing=6), 1), spacing=12)
        self.setLayout(
            column(row(label("Map", "title"), (self._tools, 1)), (body, 1), spacing=10, margins=PAGE_MARGINS)
        )
        bind(
            self.map,
            {"Return": self._finish, "Enter": self._finish, "Esc": self._cancel, "Backspace": self.box.take_back},
        )
        bind(
            self.map,
            {key: partial(self.box.scaleBy, (by, by)) for key, by in (("+", 0.7), ("=", 0.7), ("-", 1 / 0.7))},
            repeats=True,
        )
        moves = {"Left": (-1, 0), "Right": (1, 0), "Up": (0, 1), "Down": (0, -1)}
        bind(self.map, {key: partial(self._pan, *way) for key, way in moves.items()}, repeats=True)

    @property
    def region(self) -> Region | None:
        item = self.tree.currentItem()
        id = item.data(0, Qt.ItemDataRole.UserRole) if item else None
        return next((region for region in (self._contents.regions if self._contents else ()) if region.id == id), None)

    def reload(self) -> None:
        def work(progress: Progress) -> _Contents:
            with self.context.catalogue.read() as connection:
                found, counts = regions.all_regions(connection), sightings_by_region(connection)
                positions, tracks = (
                    sighting_positions(connection),
                    [track.points[:, [2, 1]] for track in stored_tracks(connection)],
                )
            progress(0.5, "")
            return _Contents(found, counts, positions, positions.on_land(), tracks)

        self.context.tasks.start(self, work, self._show)

    def _buttons(self) -> list:
        self.presets = QMenu(self)
        for path in presets().values():
            self.presets.addAction(f"{preset_title(path)}, approximate").triggered.connect(partial(self._import, path))
        preset = button("Presets  ", lambda: None)
        preset.setMenu(self.presets)
        return [
            preset,
            button("Import regions…", lambda: self._import(ask_to_open(self, "Import regions", _FILES))),
            button("Type corners…", lambda: dialogs.new_region(self.context, self, None)),
            button("Draw a region", self._draw_new, "primary", "vector-polygon"),
        ]

    def _import(self, path: Path | None) -> None:
        if path:
            import_regions(self.context, path)

    def _show(self, contents: _Contents) -> None:
        before, selected, self._contents = self._contents, self.region, contents
        self.tree.blockSignals(True)
        self.tree.clear()
        members, items = regions.members(contents.regions), {}
        for region in contents.regions:
            items[region.id] = item = QTreeWidgetItem(
                [region.name, f"{sum(contents.counts.get(name, 0) for name in members[region.name]):,}"]
            )
            item.setData(0, Qt.ItemDataRole.UserRole, region.id)
            item.setToolTip(0, tooltip(region.name))
            item.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        for region in contents.regions:
            items.get(region.parent_id or 0, self.tree.invisibleRootItem()).addChild(items[region.id])
        self.tree.expandAll()
        if selected and selected.id in items:
            self.tree.setCurrentItem(items[selected.id])
        self.tree.blockSignals(False)
        for widget, ids, words in (
            (self.unassigned, contents.positions.unassigned(), "in no region"),
            (self.on_land, contents.on_land, "on land"),
        ):
            widget.setText(f"{counted(len(ids), 'position')} {words}")
            widget.setVisible(len(ids) > 0)
        self._unplaced.say("" if len(contents.positions.sightings) else _NO_POSITIONS)
        self.map.show_points(contents.positions.longitudes, contents.positions.latitudes)
        self._draw_tracks()
        self._select()
        if before is None or len(contents.regions) > len(before.regions) + 1 or not len(before.positions.sightings):
            self._frame_all()

    def _select(self) -> None:
        region = self.region
        self.map.show_regions(self._contents.regions if self._contents else (), region.id if region else None)
        for each in self._of_region:
            each.setEnabled(region is not None)
        for each in self._of_outline:
            each.setEnabled(region is not None)
        facts = region and [
            region.role and f"Role: {region.role}",
            region.pool and f"in the group {region.pool}",
            "approximate outline" if region.approximate else "" if region.outline else "no outline yet",
        ]
        self._about.setText(
            " · ".join(filter(None, facts))
            if facts
            else "Sightings with a position are assigned to the smallest region around them."
        )

    def _draw_tracks(self) -> None:
        self.map.show_lines(self._contents.tracks if self._contents and self.tracks.isChecked() else ())

    def _recolour(self) -> None:
        self.map.set_inks(self.context.theme.inks)

    def _frame_all(self) -> None:
        if contents := self._contents:
            places = np.column_stack([contents.positions.longitudes, contents.positions.latitudes])
            self.map.show_area(
                np.vstack(
                    [places, *contents.tracks, *(p[0] for region in contents.regions for p in region.outline or ())]
                )
            )

    def _frame_region(self) -> None:
        if self.region and self.region.outline:
            self.map.show_area(np.vstack([polygon[0] for polygon in self.region.outline]))

    def _pan(self, east: int, north: int) -> None:
        self.box.translateBy(x=east * self.box.viewRect().width() / 6, y=north * self.box.viewRect().height() / 6)

    def _hover(self, point: QPointF) -> None:
        place = self.box.mapSceneToView(point)
        self._where.setText(f"{place.y():.4f}, {wrapped(place.x()):.4f}" if abs(place.y()) <= 90 else "")

    def _list(self, which: str) -> None:
        if contents := self._contents:
            ids = contents.on_land if which == "on land" else contents.positions.unassigned()
            self.context.go.emit("Sightings", Shortlist(f"Positions {which}", ids))

    def _details(self) -> None:
        if self.region and self._contents:
            dialogs.edit_details(self.context, self, self.region, self._contents.regions)

    def _delete(self) -> None:
        if region := self.region:
            self.context.edit_slowly(
                "Assigning sightings",
                lambda catalogue, _: regions.delete_region(catalogue, region.id),
                lambda _: f"Removed {region.name} from the map. {UNDO_HINT}",
            )

    def _draw_new(self) -> None:
        self._sketch(None, True)

    def _begin(self, new_ring: bool) -> None:
        self._sketch(self.region, new_ring or not (self.region and self.region.outline))

    def _sketch(self, region: Region | None, new_ring: bool) -> None:
        self._reshaped = region
        self.map.release()
        self.box.begin((region and region.outline) or [], new_ring)
        self.sketching.say(_DRAWING if new_ring else _RESHAPING)
        self._tools.setEnabled(False)
        self.map.setFocus()

    def _cancel(self) -> None:
        self.box.end()
        self.sketching.say("")
        self._tools.setEnabled(True)

    def _finish(self) -> None:
        if self.box.polygons is None:
            return
        try:
            outline = tidy_outline(
                self.box.polygons if self.box.new_ring is None else with_ring(self.box.polygons, self.box.new_ring)
            )
            if crosses_itself(outline):
                raise WhaledeskError("The outline crosses itself. Drag its corners until it does not.")
        except WhaledeskError as error:
            self.sketching.say(str(error), "insufficient")
            return
        if (region := self._reshaped) is None:
            dialogs.new_region(self.context, self, outline).accepted.connect(self._cancel)
            return
        self._cancel()
        self.context.edit_slowly(
            "Assigning sightings",
            lambda catalogue, _: regions.edit_region(catalogue, region.id, outline=outline),
            lambda _: f"Redrew {region.name}, and assigned the sightings again.",
        )
