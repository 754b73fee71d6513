"""The strip above a day that says how its card is getting on, and offers the next step."""

from whaledesk._words import counted
from whaledesk.catalogue.day.stacks import Day
from whaledesk.exchange.photos.card_import import forget_unfinished, unfinished_import
from whaledesk.ui.services.context import Context
from whaledesk.ui.widgets.basics import button
from whaledesk.ui.widgets.notice import Notice


class Banner(Notice):
    def __init__(self, context: Context) -> None:
        resume, forget = button("Resume the import", self._resume, "primary"), button("Leave it", self._forget, "link")
        sort, close = button("Sort them into stacks", self._sort, "primary"), button("Close", self._close, "link")
        super().__init__(resume, forget, sort, close)
        self._context, self._day = context, Day(None, [])
        self._buttons = {"unfinished": [resume, forget], "unsorted": [sort], "report": [close]}

    def show_day(self, day: Day) -> None:
        self._day, cards = day, self._context.cards
        (text, tone), kind = cards.report, "report"
        if cards.busy:
            text, tone, kind = (
                "Stacks appear as they are ready, and you can decide them at once. Leave the card in.",
                "caution",
                "",
            )
        elif begun := unfinished_import(self._context.catalogue):
            stopped = f"The import of {begun.name} stopped before its end. Do not format the card yet."
            text, tone, kind = text or stopped, tone or "caution", "unfinished"
        elif day.unsorted and not (text and tone == "sound"):
            loose = f"{counted(day.unsorted, 'photo of this day is', 'photos of this day are')} in no stack yet."
            text, tone, kind = f"{loose} {text}".strip(), "caution", "unsorted"
        for name, buttons in self._buttons.items():
            for each in buttons:
                each.setVisible(name == kind)
        self.say(text, tone)

    def _resume(self) -> None:
        if (begun := unfinished_import(self._context.catalogue)) and not self._context.cards.busy:
            self._context.cards.resume(begun)
        self.show_day(self._day)

    def _sort(self) -> None:
        if not self._context.cards.busy:
            self._context.cards.sort(self._day.date)
        self.show_day(self._day)

    def _forget(self) -> None:
        forget_unfinished(self._context.catalogue)
        self._close()

    def _close(self) -> None:
        self._context.cards.report = ("", "")
        self.show_day(self._day)
