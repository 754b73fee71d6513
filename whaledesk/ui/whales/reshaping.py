"""Opening the dialogs that merge two whales and split one."""

from collections.abc import Collection

from PySide6.QtWidgets import QWidget

from whaledesk.catalogue.queries.whale_details import WhaleDetails
from whaledesk.ui.services.context import Context
from whaledesk.ui.whales.merging import MergeDialog
from whaledesk.ui.whales.splitting import SplitDialog


def ask_to_merge(context: Context, parent: QWidget, whale: WhaleDetails, other_number: str = "") -> MergeDialog:
    dialog = MergeDialog(context, parent, whale, other_number)
    dialog.open()
    return dialog


def ask_to_split(
    context: Context,
    parent: QWidget,
    whale: WhaleDetails,
    sighting_ids: Collection[int] = (),
    evidence_ids: Collection[int] = (),
) -> None:
    if max(len(whale.sightings), len(whale.evidence)) < 2:
        context.notice.emit(f"{whale.facts['number']} needs two sightings or two photos to be split.", "caution")
    else:
        SplitDialog(context, parent, whale, sighting_ids, evidence_ids).open()
