"""One whale's page."""

from collections import Counter
from functools import partial

import numpy as np
from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QTabWidget, QToolButton

from whaledesk._errors import WhaledeskError
from whaledesk._tables import Table
from whaledesk._words import counted
from whaledesk.catalogue.photos.evidence import Evidence
from whaledesk.catalogue.photos.originals import THUMBNAIL
from whaledesk.catalogue.queries.whale_details import WhaleDetails, whale_details
from whaledesk.figures.chart import Chart, Series
from whaledesk.figures.map import Map
from whaledesk.ui.photos.workspace import thumbnail
from whaledesk.ui.services.context import Context, Workspace
from whaledesk.ui.whales.reshaping import ask_to_merge, ask_to_split
from whaledesk.ui.widgets.basics import (
    PAGE_MARGINS,
    button,
    card,
    clear,
    column,
    form,
    label,
    row,
    scrolling,
    tooltip,
    unmnemonic,
)
from whaledesk.ui.widgets.chart_card import ChartCard
from whaledesk.ui.widgets.keys import bind
from whaledesk.ui.widgets.notice import Notice
from whaledesk.ui.widgets.tables import TableView

_PHOTO = QSize(215, 129)
_MOST_PHOTOS = 3


class WhalePage(Workspace):
    closed = Signal()

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._id = 0
        self.whale: WhaleDetails | None = None
        self._tiles: list[tuple[QToolButton, Evidence]] = []
        self.title, self.conflicts = label(role="title"), Notice()
        self._facts, self._photos = form(), row()
        self.sightings, self.decisions = TableView(), TableView()
        self.timeline, self.map = ChartCard(context, 150), Map(context.theme.inks)
        self.map.setMinimumHeight(120)
        self._map_card = card(self.map)
        tabs = QTabWidget()
        tabs.addTab(self.sightings, "Sightings")
        tabs.addTab(self.decisions, "Decisions")
        top = row(
            button("All whales", self.closed.emit, symbol="arrow-left"),
            self.title,
            (self.conflicts.slot(self), 1),
            button("Edit its sightings", self._edit_sightings),
            button("Split…", self._split, symbol="call-split"),
            button("Merge…", self._merge, symbol="call-merge"),
            spacing=10,
        )
        summary = row((card(self._facts, None), 2), (card(self._photos), 4), spacing=12)
        body = row((tabs, 3), (scrolling(column((self.timeline, 1), (self._map_card, 1))), 2), spacing=12)
        self.setLayout(column(top, summary, (body, 1), spacing=10, margins=PAGE_MARGINS))
        self.setFocusProxy(self.sightings)
        bind(self, {"Esc": self.closed.emit})
        context.pictures.loaded.connect(self._show_photos)
        context.theme.changed.connect(self._recolour)

    def present(self, subject: object) -> None:
        if isinstance(subject, int):
            self._id = subject
            self.invalidate()

    def reload(self) -> None:
        try:
            with self.context.catalogue.read() as connection:
                self.whale = whale = whale_details(connection, self._id)
        except WhaledeskError:
            self.closed.emit()  # it has been undone
            return
        self.title.setText(" ".join(filter(None, [whale.facts["number"], whale.facts["name"]]))[:48])
        self.conflicts.say(" ".join(whale.conflicts[:3]), "insufficient")
        self._show_facts(whale)
        self._lay_out_photos(whale)
        rows = list(whale.sightings.values())
        keys = ("date", "time", "region", "feature", "age_class", "confirmed", "observer")
        header = ["Date", "Time", "Region", "Feature", "Age class", "Identity", "Observer"]
        self.sightings.show_table(Table("", header, "l" * 7, [[each[key] or "" for key in keys] for each in rows]))
        decisions = [
            [
                d.made_at[:16].replace("T", " "),
                d.author,
                d.date or "",
                f"{d.verdict}{f': {d.whale}' if d.whale else ''}",
                d.stage or "",
                d.feature or "",
                d.basis or "",
            ]
            for d in whale.decisions
        ]
        self.decisions.show_table(
            Table("", ["When", "Who", "Sighting", "Verdict", "Review", "Feature", "On what"], "l" * 7, decisions)
        )
        self.timeline.show_chart(_timeline(whale))
        places = np.array(
            [(each["longitude"], each["latitude"]) for each in rows if each["latitude"] is not None]
        ).reshape(-1, 2)
        self.map.show_points(*places.T)
        self.map.show_lines([places] if len(places) > 1 else [])
        self.map.show_area(places)
        self._map_card.setVisible(len(places) > 0)

    def _show_facts(self, whale: WhaleDetails) -> None:
        while self._facts.rowCount():
            self._facts.removeRow(0)
        facts, samples = whale.facts, ", ".join(each.sample for each in whale.evidence if each.sample)
        times = "once" if facts["sightings"] == 1 else counted(facts["sightings"], "time")
        dates = " to ".join(dict.fromkeys(filter(None, [facts["first"], facts["last"]])))
        seen = f"{times}, {dates}" if dates else times
        for name, text in (
            ("Seen", seen), ("Sex", facts["sex"] or "unknown"), ("Died", facts["died"]),
            ("Other IDs", facts["aliases"]),
            ("Formerly", facts["formerly"]), ("Biopsies", samples), ("Notes", (facts["notes"] or "")[:200]),
        ):  # fmt: skip
            if text:
                self._facts.addRow(label(name, "quiet"), label(text, wrap=True))
        for name, relatives in (("Mother", [whale.mother] if whale.mother else []), ("Calves", whale.calves)):
            for start in range(0, len(relatives), 3):
                links = (
                    button(unmnemonic(number), partial(self.present, id), "link")
                    for id, number in relatives[start : start + 3]
                )
                self._facts.addRow(label("" if start else name, "quiet"), row(*links, None, spacing=0))

    def _lay_out_photos(self, whale: WhaleDetails) -> None:
        """The best photo of each feature, and then the next best."""
        photos, taken = [each for each in whale.evidence if each.picture], Counter[str]()
        turns = []
        for each in photos:
            turns.append(taken[each.feature])
            taken[each.feature] += 1
        clear(self._photos)
        self._tiles = [(QToolButton(), photos[n]) for n in np.argsort(turns, kind="stable")[:_MOST_PHOTOS].tolist()]
        for tile, evidence in self._tiles:
            tile.setText(f"{evidence.feature.capitalize()}, {evidence.date or 'no date'}")
            tile.setToolTip(tooltip(evidence.title))
            tile.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
            tile.setIconSize(_PHOTO)
            tile.setMinimumWidth(80)
            tile.clicked.connect(lambda _=False, id=evidence.photo_id: self.context.go.emit("Photos", id))
            self._photos.addWidget(tile)
        if not photos:
            self._photos.addWidget(label("There is no photo of this whale yet.", "quiet"))
        self._photos.addStretch()
        self._show_photos()

    def _show_photos(self) -> None:
        for tile, evidence in self._tiles if self.isVisible() else ():
            if evidence.picture:
                tile.setIcon(thumbnail(self.context.pictures.get(evidence.picture, THUMBNAIL), _PHOTO))

    def _recolour(self) -> None:
        self.map.set_inks(self.context.theme.inks)

    def _edit_sightings(self) -> None:
        if self.whale:
            self.context.go.emit("Sightings", f"whale:{self.whale.facts['number']}")

    def _merge(self) -> None:
        if self.whale:
            ask_to_merge(self.context, self, self.whale)

    def _split(self) -> None:
        if self.whale:
            ids = list(self.whale.sightings)
            ask_to_split(self.context, self, self.whale, [ids[n] for n in self.sightings.selected_rows()])


def _timeline(whale: WhaleDetails) -> Chart | None:
    years = Counter(int(each["date"][:4]) for each in whale.sightings.values() if each["date"])
    if not years:
        return None
    span = range(min(years) - 1, max(years) + 2)
    series = [Series("Sightings", "bars", [years[year] for year in span])]
    return Chart(
        "Timeline", "Sightings in each calendar year.", "Year", "Sightings", span, [str(year) for year in span], series
    )
