"""Keeping each stack's candidates up to date, on a worker. A ranking is fresh only until something changes."""

import random
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal
from sqlalchemy import select

from whaledesk._progress import Progress
from whaledesk.catalogue.day.ranking import Lead, Prospects, Ranker, lead_for
from whaledesk.catalogue.day.stacks import Stack
from whaledesk.catalogue.storage import schema
from whaledesk.ui.review.proposals import DOUBTFUL
from whaledesk.ui.services.context import Context

# A first reviewer's choice is placed somewhere among this many, so the second meets it but cannot tell which it is.
_LINE_UP = 3


class Prospector(QObject):
    """`first` is the key of the stack that the user is looking at, which goes ahead of the others."""

    ranked = Signal(str)

    def __init__(self, context: Context, parent: QObject) -> None:
        super().__init__(parent)
        self._context, self._ranker = context, Ranker(context.catalogue, context.indexer.index)
        self._stacks: dict[str, Stack] = {}
        self._known: dict[str, tuple[int, Prospects]] = {}
        self._round = 0
        self.first = ""
        self._growing = QTimer(self, interval=2000)
        self._growing.timeout.connect(self._follow_the_index)
        self._growing.start()
        context.indexer.finished.connect(lambda: self._follow_the_index(finished=True))

    def all(self) -> list[Prospects]:
        return [prospects for _, prospects in self._known.values()]

    def latest(self, key: str) -> Prospects | None:
        return self._known[key][1] if key in self._known else None

    def is_fresh(self, key: str) -> bool:
        return key in self._known and self._known[key][0] == self._round

    def expire(self) -> None:
        """The catalogue has changed, and `rank` will follow."""
        self._round += 1

    def rank(self, stacks: Iterable[Stack]) -> None:
        self._stacks = waiting = {stack.key: stack for stack in stacks}
        self._known = {key: known for key, known in self._known.items() if key in waiting}
        self._round = number = self._round + 1
        index, waiting = self._context.indexer.index, dict(waiting)

        def work(progress: Progress) -> None:
            index.wait_until_loaded(progress)
            index.refresh(progress)
            self._ranker.catch_up(set(waiting))
            while waiting:
                progress(0.0, "")
                stack = waiting.pop(self.first, None) or waiting.pop(next(iter(waiting)))
                prospects = self._with_peoples_leads(stack, self._ranker.rank(stack))
                self._context.tasks.post(partial(self._keep, number, stack.key, prospects))

        if waiting:
            self._context.tasks.start(self, work, lambda _: None)
        else:
            self._context.tasks.cancel(self)

    def _follow_the_index(self, *, finished: bool = False) -> None:
        partial = any(each.coverage.waiting or (finished and each.coverage.unreadable) for each in self.all())
        if partial and (finished or not self._context.tasks.is_running(self)):
            self.rank(self._stacks.values())

    def _keep(self, number: int, key: str, prospects: Prospects) -> None:
        if number == self._round:
            self._known[key] = number, prospects
            self.ranked.emit(key)

    def _with_peoples_leads(self, stack: Stack, prospects: Prospects) -> Prospects:
        """A whale that a keyword names comes first, and the one that an earlier reviewer chose is among the first."""
        leads, whale = list(prospects.leads), schema.whale
        words = {word for frame in stack.frames for word in frame.keywords}
        said = stack.verdict if stack.verdict and stack.verdict.verdict in ("same", "unsure") else None
        blind = stack.state == "second"
        if blind:  # or the one candidate with no chance would be the first reviewer's
            leads = [each if (each.chance or 0) >= DOUBTFUL else replace(each, chance=None) for each in leads]
        if not (words or said):
            return replace(prospects, leads=tuple(leads))
        with self._context.catalogue.read() as connection:
            numbers = words | ({said.whale} if said and said.whale else set())
            ids = {
                row.number: row.id
                for row in connection.execute(select(whale).where(whale.c.number.in_(numbers), ~whale.c.retired))
            }
            for number in words & ids.keys():
                leads = placing(leads, lead_for(connection, ids[number], number), 0)
            if said:
                chosen = lead_for(connection, ids.get(said.whale), said.whale, said.other_evidence_id)
                if chosen.key and chosen.key not in [each.key for each in leads[:_LINE_UP]]:
                    likely = sum(each.chance is not None for each in leads[:1])
                    leads = placing(leads, chosen, random.Random(stack.key).randrange(likely, _LINE_UP) if blind else 0)
        return replace(prospects, leads=tuple(leads))


def placing(leads: Iterable[Lead], lead: Lead, place: int) -> list[Lead]:
    """With this candidate at a place. If it was among them, it keeps its photo and its chance."""
    leads = list(leads)
    rest = [each for each in leads if each.key != lead.key]
    return [*rest[:place], next((each for each in leads if each.key == lead.key), lead), *rest[place:]]
