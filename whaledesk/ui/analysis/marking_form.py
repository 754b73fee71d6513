"""The fields that scale an abundance up for animals too plain to identify."""

from PySide6.QtWidgets import QLineEdit

from whaledesk.analysis import methods
from whaledesk.ui.analysis.fields import Fields
from whaledesk.ui.widgets.basics import choice, tooltip


def marking_fields() -> Fields:
    """They read as None where there is to be no correction."""
    source = choice([("Not counted", None), ("Add, by their scores", "scores"), ("Add, by a known share", "given")])
    source.setToolTip(
        tooltip(
            "Animals too plain to identify are missing from every estimate. Their share can come from the "
            "distinctiveness scores of this catalogue's photos, if plain animals were photographed and scored too."
        )
    )
    least = choice([("2, slightly marked", 2), ("3, marked", 3), ("4, well marked", 4), ("5, unmistakable", 5)])
    least.setCurrentIndex(1)
    share = QLineEdit(placeholderText="Like 120/150, or 0.8+-0.03")
    share.setToolTip(tooltip("The marked animals out of all those examined, or their share and its standard error."))

    def read(mark_file: bool) -> object:
        if source.currentData() is None:
            return None
        text = "scores" if source.currentData() == "scores" else share.text()
        return methods.module("unmarked").Marking(text, least.currentData())

    return Fields(
        {"Plain animals": source, "Marked from": least, "Share marked": share},
        read,
        lambda: [widget for widget, kind in ((least, "scores"), (share, "given")) if source.currentData() != kind],
    )
