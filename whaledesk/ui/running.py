"""Starting an analysis from any workspace."""

from whaledesk._progress import Progress
from whaledesk.analysis import stored
from whaledesk.analysis.abundance import analyse
from whaledesk.analysis.run import Settings
from whaledesk.analysis.sources import Request, load_study
from whaledesk.ui.desk import ANALYSING, Desk


def start_report(desk: Desk) -> None:
    """The one-click report: every choice left to its default."""
    start_run(desk, Request(desk.catalogue.folder), Settings(), "Reports")


def start_run(desk: Desk, request: Request, settings: Settings, workspace: str) -> None:
    """Analyse on a worker, store the run, and show it in a workspace."""

    def work(progress: Progress) -> int:
        run = analyse(load_study(request), settings, progress)
        progress(1.0, "Saving")
        return stored.store(desk.catalogue, run)

    def done(id: int) -> None:
        desk.go.emit(workspace, id)
        desk.runs_changed.emit()

    desk.notice.emit("", "")
    desk.tasks.start(ANALYSING, work, done, title="Reading the sightings")
