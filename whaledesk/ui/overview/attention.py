"""What in a catalogue needs a person's attention, and where to give it."""

from collections.abc import Callable, Iterator

from whaledesk._words import counted
from whaledesk.analysis.selection.study import Study
from whaledesk.catalogue.queries.summary import Summary
from whaledesk.ui.records.sightings import SET_ASIDE
from whaledesk.ui.services.context import Context


def needing_attention(
    context: Context, summary: Summary, study: Study
) -> Iterator[tuple[str, str, Callable[[], None]]]:
    """Each matter, with the words on its button and what the button does."""

    def go(workspace: str, subject: object = None) -> Callable[[], None]:
        return lambda: context.go.emit(workspace, subject)

    if summary.to_review:
        yield (
            f"{counted(summary.to_review, 'match waits', 'matches wait')} for review.",
            "Review",
            go("Review", "Matches"),
        )
    if summary.disputes:
        yield f"Stations' work has left {counted(summary.disputes, 'question')}.", "Decide", go("Review", "Stations")
    if summary.to_score:
        yield (
            f"{counted(summary.to_score, 'photo needs', 'photos need')} a quality score.",
            "Score",
            go("Review", "Quality"),
        )
    if summary.set_aside:
        yield f"{counted(summary.set_aside, 'row')} could not be imported.", "See why", go("Sightings", SET_ASIDE)
    if summary.unconfirmed:
        text = (
            f"{counted(summary.unconfirmed, 'sighting has', 'sightings have')} a doubtful identity, "
            "which estimates leave out."
        )
        yield text, "Show", go("Sightings", "doubtful")
    if summary.partial_dates:
        yield (
            f"{counted(summary.partial_dates, 'sighting has', 'sightings have')} no full date.",
            "Show",
            go("Sightings", "date:partial"),
        )
    if not summary.survey_days:
        yield (
            "There is no survey log, so estimates cannot use the effort made each season.",
            "Import a log",
            context.import_wanted.emit,
        )
    elif study.histories and not study.provenance.effort:
        yield "The survey log misses whole seasons, so estimates cannot use it.", "See the log", go("Surveys")
