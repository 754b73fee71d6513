"""Starting an analysis from any workspace."""

from typing import Any

from whaledesk._progress import Progress
from whaledesk.analysis import methods, stored
from whaledesk.analysis.one_click import appraise
from whaledesk.analysis.run import Settings
from whaledesk.analysis.sources import Request, load_study
from whaledesk.report.accounts import account_of
from whaledesk.ui.desk import ANALYSING, Desk


def start_report(desk: Desk) -> None:
    """The one-click report: every choice left to its default."""
    start_run(desk, Request(desk.catalogue.folder), Settings(), "Reports")


def start_run(desk: Desk, request: Request, options: Any, workspace: str, kind: str = stored.ABUNDANCE) -> None:
    """Analyse on a worker, store the run, and show it in a workspace."""

    def work(progress: Progress) -> int:
        if kind == stored.ABUNDANCE:
            run = appraise(load_study(request), options, progress)
            progress(1.0, "Saving")
            return stored.store(desk.catalogue, run)
        outcome = methods.module(kind).analyse(request, options, progress)
        account = account_of(outcome)
        progress(1.0, "Saving")
        return stored.store_outcome(desk.catalogue, outcome, account.title, account.headline)

    def done(id: int) -> None:
        desk.go.emit(workspace, id)
        desk.runs_changed.emit()

    desk.notice.emit("", "")
    desk.tasks.start(ANALYSING, work, done, title="Reading the sightings")
