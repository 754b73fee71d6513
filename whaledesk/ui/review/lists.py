"""The Review workspace's two lists: genotypes, and what cannot be true."""

from typing import cast

from PySide6.QtCore import QModelIndex
from PySide6.QtWidgets import QBoxLayout, QMenu

from whaledesk._progress import Progress
from whaledesk._tables import Table, number
from whaledesk._words import counted
from whaledesk.catalogue.queries import listings
from whaledesk.catalogue.records import genotypes
from whaledesk.catalogue.review import policy
from whaledesk.catalogue.review.conflicts import Conflict, all_conflicts
from whaledesk.catalogue.storage.check import find_problems
from whaledesk.genetics import Locus, probability_of_identity
from whaledesk.ui.records.model import Column
from whaledesk.ui.records.table import RecordTable
from whaledesk.ui.review.signpost import Signpost
from whaledesk.ui.services.context import Context, Workspace
from whaledesk.ui.widgets.basics import button, column, empty_state, label, row
from whaledesk.ui.widgets.dialogs import FormDialog
from whaledesk.ui.widgets.filtered_tables import ListView
from whaledesk.ui.widgets.row_menu import add_entry
from whaledesk.ui.widgets.tables import TableCard

_COLUMNS = (
    Column("sample", "Sample", 130),
    Column("whale", "Whale", 120),
    Column("state", "State", 115),
    Column("date", "Date", 100),
    Column("sex", "Sex", 70),
    Column("haplotype", "Haplotype", 95),
    Column("loci", "Loci", 60, numeric=True),
    Column("genotype", "Genotype", 300),
)


class Genotypes(RecordTable):
    def __init__(self, context: Context) -> None:
        text = "Import a table with a row for each sample and two columns for each microsatellite locus."
        empty = empty_state(
            "dna", "No genotypes yet", text, button("Import a table…", context.import_wanted.emit, "primary")
        )
        cast(QBoxLayout, empty.layout()).insertWidget(5, Signpost(context, "Genotypes"))
        super().__init__(context, "Genotypes", "sample", listings.BIOPSIES, _COLUMNS, empty, "sample")
        self._loci: dict[str, Locus] = {}
        self.chance = label(wrap=True)
        self.embed(self.chance)
        self.add_button("Loci…", "dna", self._show_loci)

    def reload(self) -> None:
        def work(progress: Progress) -> tuple[dict[str, Locus], int]:
            with self.context.catalogue.read() as connection:
                return genotypes.loci(connection), policy.read_policy(connection).fewest_loci

        super().reload()
        self.context.tasks.start(self.chance, work, self._show_chance)

    def _show_chance(self, result: tuple[dict[str, Locus], int]) -> None:
        self._loci, fewest = result
        weakest = sorted(self._loci.values(), key=lambda locus: -locus.identity)[:fewest]
        (every, siblings), (worst, worst_siblings) = (
            probability_of_identity(self._loci.values()),
            probability_of_identity(weakest),
        )
        text = (
            f"Probability of identity over {counted(len(self._loci), 'locus', 'loci')}: "
            f"{every:.1e} ({siblings:.1e} for siblings). "
            f"Over the {len(weakest)} least telling: {worst:.1e} ({worst_siblings:.1e}). "
            f"A match needs {fewest} loci in common."
        )
        self.chance.setText(text if self._loci else "")

    def _show_loci(self) -> None:
        rows = [
            [x.name, number(x.typed), number(x.alleles), number(x.identity, 3), number(x.sibling_identity, 3)]
            for x in self._loci.values()
        ]
        table = Table(
            "The chance that two animals share a genotype at each locus.",
            ["Locus", "Animals", "Alleles", "Unrelated", "Siblings"],
            "lrrrr",
            rows,
        )
        dialog = FormDialog(
            self,
            "Probability of identity",
            "",
            {"": TableCard(self.context, "Loci", table, most_rows=14)},
            lambda: None,
        )
        dialog.setMinimumWidth(560)
        dialog.open()


class Conflicts(Workspace):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._conflicts: list[Conflict] = []
        self.view, self.status = ListView(), label(wrap=True)
        self.view.activated.connect(self._open)
        self.view.add_actions = self._add_actions
        top = row((self.status, 1), button("Check the files too", self._check_files, symbol="shield-check-outline"))
        self.signpost = Signpost(context, "Conflicts")
        self.signpost.hide()
        self.setLayout(column(top, self.signpost, (self.view, 1), margins=(0, 10, 0, 0)))

    def reload(self) -> None:
        def work(progress: Progress) -> list[Conflict]:
            with self.context.catalogue.read() as connection:
                return all_conflicts(connection, progress)

        self.status.setText("Checking…")
        self.context.tasks.start(self, work, self._show)

    def _show(self, conflicts: list[Conflict]) -> None:
        self._conflicts = conflicts
        self.signpost.setHidden(bool(conflicts))
        found = (
            f"{counted(len(conflicts), 'thing')} cannot be true. Open a row to see the whale, "
            "and split it or correct the sighting."
        )
        self.status.setText(
            found if conflicts else "No whale is in two places, of two sexes or genotypes, or seen after its death."
        )
        self.view.show_table(
            Table("", ["Whale", "What is wrong"], "ll", [[each.whale, each.text] for each in conflicts])
        )

    def _add_actions(self, menu: QMenu) -> None:
        index = self.view.currentIndex()
        add_entry(
            menu, "Open the whale's page", lambda: self._open(index), enabled=0 <= index.row() < len(self._conflicts)
        )

    def _open(self, index: QModelIndex) -> None:
        if index.row() < len(self._conflicts):
            self.context.go.emit("Whales", self._conflicts[index.row()].whale_id)

    def _check_files(self) -> None:
        def done(problems: list[str]) -> None:
            self._conflicts = []
            self.signpost.hide()
            self.status.setText(
                f"The database, the whales and every photo were checked: {counted(len(problems), 'problem')}."
            )
            self.view.show_table(Table("", ["Problem"], "l", [[text] for text in problems]))

        self.context.tasks.start(
            self, lambda progress: find_problems(self.context.catalogue, progress), done, title="Checking"
        )
