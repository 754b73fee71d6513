"""The dialogs of the Review workspace: its rules, a protocol of one's own, and agreement between scorers."""

from PySide6.QtWidgets import QCheckBox, QLineEdit, QPlainTextEdit, QSpinBox, QWidget

from whaledesk._errors import WhaledeskError
from whaledesk._tables import Table, number
from whaledesk.catalogue.photos import scoring
from whaledesk.catalogue.photos.protocols import Criterion, Protocol, parse_protocol
from whaledesk.catalogue.review import policy
from whaledesk.exchange.sheets.text.decoding import read_json_text
from whaledesk.ui.services.context import Context
from whaledesk.ui.widgets.basics import button, choice, holding, pick, row, tick_box
from whaledesk.ui.widgets.dialogs import FormDialog
from whaledesk.ui.widgets.files import ask_to_open
from whaledesk.ui.widgets.tables import TableCard


def edit_rules(context: Context, parent: QWidget) -> None:
    with context.catalogue.read() as connection:
        current, protocols = policy.read_policy(connection), policy.all_protocols(connection)
    protocol = choice((each.rule(), name) for name, each in protocols.items())
    pick(protocol, current.protocol)
    alone = tick_box("I work alone: one score and one review are enough", current.alone)
    loci = QSpinBox(minimum=1, maximum=99, value=current.fewest_loci)

    def submit() -> None:
        policy.change_policy(
            context.catalogue, protocol=protocol.currentData(), alone=alone.isChecked(), fewest_loci=loci.value()
        )
        context.changed.emit()

    def write_own() -> None:
        dialog.reject()
        new_protocol(context, parent)

    def load() -> None:
        try:
            if path := ask_to_open(dialog, "A quality protocol", "Protocols (*.json)"):
                policy.add_protocol(context.catalogue, parse_protocol(path.name, read_json_text(path)))
                dialog.reject()
                context.changed.emit()
        except WhaledeskError as error:
            dialog.problem.say(str(error), "insufficient")

    own = holding(row(button("Write your own…", write_own), button("Load one from a file…", load), None))
    fields = {"Quality protocol": protocol, "": own, "People": alone, "Fewest loci to match": loci}
    about = "Scores under other protocols are kept. The fewest loci applies to genotypes imported from now on."
    dialog = FormDialog(parent, "Rules for scoring and review", "Save", fields, submit, about)
    dialog.setMinimumWidth(600)
    dialog.open()


def new_protocol(context: Context, parent: QWidget) -> None:
    name, criteria = QLineEdit(), QPlainTextEdit(placeholderText="Focus: sharp, soft, blurred\nGlare: none, some, much")
    criteria.setTabChangesFocus(True)
    best = choice([("Grade 1 is the best", "low"), ("Grade 1 is the worst", "high")])
    limit, scorers = QSpinBox(minimum=1, maximum=9, value=2), QSpinBox(minimum=1, maximum=3, value=1)
    whole = QCheckBox("Leave out partial flukes")

    def submit() -> None:
        lines = [line.partition(":") for line in criteria.toPlainText().splitlines() if line.strip()]
        found = tuple(
            Criterion(title.strip(), tuple(filter(None, map(str.strip, grades.split(",")))))
            for title, _, grades in lines
        )
        policy.add_protocol(
            context.catalogue,
            Protocol(name.text().strip(), found, best.currentData(), limit.value(), scorers.value(), whole.isChecked()),
        )
        context.changed.emit()

    fields = {
        "Name": name,
        "Criteria": criteria,
        "Order": best,
        "Worst grade that passes": limit,
        "Scorers": scorers,
        "": whole,
    }
    about = "Give each criterion a line: its name, a colon, and its grades from 1 upwards, with commas between."
    FormDialog(parent, "A protocol of your own", "Add", fields, submit, about).open()


def show_agreement(context: Context, parent: QWidget) -> None:
    with context.catalogue.read() as connection:
        protocol = policy.current_protocol(connection)
        found = scoring.agreement(connection, protocol)
    rows = [
        [
            " and ".join(a.scorers),
            a.criterion,
            number(a.photos),
            number(100 * a.same),
            number(a.within_one and 100 * a.within_one),
            number(a.kappa, 2),
        ]
        for a in found
    ]
    caption = "Kappa is Cohen's, with linear weights: 1 is full agreement and 0 is chance."
    table = Table(caption, ["Scorers", "Criterion", "Photos", "Same, %", "Within one, %", "Kappa"], "llrrrr", rows)
    fields = {"": TableCard(context, f"{protocol.name}'s protocol", table)} if rows else {}
    dialog = FormDialog(
        parent,
        "Agreement between scorers",
        "",
        fields,
        lambda: None,
        "" if rows else "No photo has been scored by two people yet.",
    )
    dialog.setMinimumWidth(860 if rows else 440)
    dialog.open()
