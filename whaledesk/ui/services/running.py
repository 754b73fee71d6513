"""Starting an analysis from any workspace."""

from collections.abc import Callable

from whaledesk._progress import Progress
from whaledesk.analysis.abundance.one_click import appraise
from whaledesk.analysis.abundance.settings import Settings
from whaledesk.analysis.methods.declaration import ABUNDANCE
from whaledesk.analysis.selection.sources import Request, load_study
from whaledesk.report import registry, stored
from whaledesk.ui.services.context import ANALYSING, Context


def start_report(context: Context) -> None:
    """The one-click report: every choice left to its default."""
    start_run(context, Request(context.catalogue.folder), Settings(), "Reports")


def start_run(
    context: Context,
    request: Request,
    options: object,
    workspace: str,
    kind: str = ABUNDANCE.kind,
    made: Callable[[int], object] = lambda _: None,
) -> None:
    """Analyse on a worker, store the run, tell `made` its id, and show it in a workspace."""

    def work(progress: Progress) -> int:
        if isinstance(options, Settings):
            run = appraise(load_study(request), options, progress)
            progress(1.0, "Saving")
            return stored.store(context.catalogue, run)
        outcome = registry.analyse(kind, request, options, progress)
        account = registry.account_of(outcome)
        progress(1.0, "Saving")
        return stored.store_outcome(context.catalogue, outcome, account.title, account.headline)

    def done(id: int) -> None:
        made(id)
        context.go.emit(workspace, id)
        context.runs_changed.emit()

    context.notice.emit("", "")
    context.tasks.start(ANALYSING, work, done, title="Reading the sightings")
