"""One whale's page."""

from collections import Counter
from functools import partial

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QMenu, QSizePolicy, QTabWidget

from whaledesk._errors import WhaledeskError
from whaledesk._tables import Table
from whaledesk._words import counted
from whaledesk.catalogue.queries.whale_details import WhaleDetails, whale_details
from whaledesk.figures.chart import Chart, Series
from whaledesk.figures.map import Map
from whaledesk.ui.services.context import Context, Workspace
from whaledesk.ui.whales.marking import ask_for_marks
from whaledesk.ui.whales.photos import WhalePhotos
from whaledesk.ui.whales.reshaping import ask_to_merge, ask_to_split
from whaledesk.ui.widgets.basics import (
    PAGE_MARGINS,
    button,
    card,
    column,
    form,
    label,
    row,
    scrolling,
    unmnemonic,
)
from whaledesk.ui.widgets.chart_card import ChartCard
from whaledesk.ui.widgets.filtered_tables import ListView
from whaledesk.ui.widgets.keys import bind
from whaledesk.ui.widgets.notice import Notice
from whaledesk.ui.widgets.row_menu import add_entry


class WhalePage(Workspace):
    closed = Signal()

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._id = 0
        self.whale: WhaleDetails | None = None
        self.title, self.conflicts = label(role="title"), Notice()
        self.conflicts.setMaximumHeight(2 * self.fontMetrics().lineSpacing() + 4)  # the facts tell them in full
        self._facts = form()
        self.photos = WhalePhotos(context, self._split_selected)
        self.sightings, self.decisions = ListView(), ListView()
        self.sightings.add_actions = self._add_actions
        self.timeline, self.map = ChartCard(context, 150), Map(context.theme.inks)
        self.map.setMinimumHeight(120)
        self._map_card = card(self.map)
        self.tabs = QTabWidget()
        self.tabs.addTab(self.photos, "Photos")
        self.tabs.addTab(self.sightings, "Sightings")
        self.tabs.addTab(self.decisions, "Decisions")
        top = row(
            button("All whales", self.closed.emit, symbol="arrow-left"),
            self.title,
            (self.conflicts.slot(self), 1),
            button("Marks…", self._mark, symbol="tag-outline"),
            button("Edit its sightings", self._edit_sightings),
            button("Split…", self._split, symbol="call-split"),
            button("Merge…", self._merge, symbol="call-merge"),
            spacing=10,
        )
        self.timeline.setFixedHeight(185)
        self.map.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._beside = beside = scrolling(column(card(self._facts), self.timeline, (self._map_card, 1000), None))
        beside.setFixedWidth(330)
        self.setLayout(column(top, (row((self.tabs, 1), beside, spacing=12), 1), spacing=10, margins=PAGE_MARGINS))
        self.tabs.currentChanged.connect(self._turned)
        self.photos.resized.connect(self._turned)
        self.setFocusProxy(self.photos)
        bind(self, {"Esc": self._leave, "M": self._mark})
        context.theme.changed.connect(self._recolour)

    def present(self, subject: object) -> None:
        if isinstance(subject, int):
            self._id = subject
            self.invalidate()

    def reload(self) -> None:
        before = self.whale
        try:
            with self.context.catalogue.read() as connection:
                self.whale = whale = whale_details(connection, self._id)
        except WhaledeskError:
            self.closed.emit()  # it has been undone
            return
        self.title.setText(" ".join(filter(None, [whale.facts["number"], whale.facts["name"]]))[:48])
        self.conflicts.say("".join(whale.conflicts[:1]), "insufficient")
        self._show_facts(whale)
        self.photos.show_whale(whale)
        self.tabs.setTabText(0, f"Photos ({sum(each.picture is not None for each in whale.evidence):,})")
        self.tabs.setTabText(1, f"Sightings ({len(whale.sightings):,})")
        if before is None or before.id != whale.id:
            self.sightings.filters.clear()
            self.decisions.filters.clear()
            self.tabs.setCurrentWidget(self.photos if whale.best else self.sightings)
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
            ("Marks", ", ".join(whale.marks)), ("Other IDs", facts["aliases"]),
            ("Formerly", facts["formerly"]), ("Biopsies", samples), ("Notes", (facts["notes"] or "")[:200]),
            ("Conflicts", " ".join(whale.conflicts[:4])),
        ):  # fmt: skip
            if text:
                self._facts.addRow(label(name, "quiet"), label(text, wrap=True))
        for name, relatives in (("Mother", [whale.mother] if whale.mother else []), ("Calves", whale.calves)):
            for start in range(0, len(relatives), 2):
                links = (
                    button(unmnemonic(number), partial(self.present, id), "link")
                    for id, number in relatives[start : start + 2]
                )
                self._facts.addRow(label("" if start else name, "quiet"), row(*links, None, spacing=0))

    def _turned(self) -> None:
        """A large photo takes the whole width."""
        tab = self.tabs.currentWidget()
        self.setFocusProxy(tab)
        self._beside.setHidden(tab is self.photos and self.photos.is_large)

    def _add_actions(self, menu: QMenu) -> None:
        add_entry(menu, "Edit its sightings", self._edit_sightings)
        add_entry(menu, "Split off as another whale…", self._split, enabled=bool(self.sightings.selected_rows()))

    def _leave(self) -> None:
        if self.photos.is_large and self.photos.isVisible():
            self.photos.show_large(False)
        else:
            self.closed.emit()

    def _mark(self) -> None:
        if self.whale:
            ask_for_marks(self.context, self, [self.whale.id])

    def _recolour(self) -> None:
        self.map.set_inks(self.context.theme.inks)

    def _edit_sightings(self) -> None:
        if self.whale:
            self.context.go.emit("Sightings", f"whale:{self.whale.facts['number']}")

    def _merge(self) -> None:
        if self.whale:
            ask_to_merge(self.context, self, self.whale)

    def _split(self) -> None:
        """A lone photo is selected whether or not the user meant it, so only several are taken as a choice."""
        if self.photos.isVisible() and len(self.photos.wall.selected_ids()) > 1:
            self._split_selected()
        elif self.whale:
            ids, rows = list(self.whale.sightings), self.sightings.selected_rows() if self.sightings.isVisible() else []
            ask_to_split(self.context, self, self.whale, [ids[n] for n in rows])

    def _split_selected(self) -> None:
        if self.whale:
            ask_to_split(self.context, self, self.whale, evidence_ids=self.photos.wall.selected_ids())


def _timeline(whale: WhaleDetails) -> Chart | None:
    years = Counter(int(each["date"][:4]) for each in whale.sightings.values() if each["date"])
    if not years:
        return None
    span = range(min(years) - 1, max(years) + 2)
    series = [Series("Sightings", "bars", [years[year] for year in span])]
    return Chart(
        "Timeline", "Sightings in each calendar year.", "Year", "Sightings", span, [str(year) for year in span], series
    )
