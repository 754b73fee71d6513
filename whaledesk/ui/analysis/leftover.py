"""Whether the result on the screen answers what the form now asks."""

from dataclasses import dataclass, replace

from whaledesk.analysis.abundance.run import Run
from whaledesk.analysis.methods import unmarked
from whaledesk.analysis.methods.declaration import ABUNDANCE
from whaledesk.analysis.selection.sources import Request
from whaledesk.report.stored import Part


@dataclass(frozen=True)
class Question:
    kind: str
    options: object
    request: Request


def method_of(run: Part) -> str:
    if isinstance(run, Run):
        return ABUNDANCE.kind
    return run.options.method if isinstance(run.options, unmarked.Options) else run.kind


def what_differs(run: Part, made_for: Question | None, now: Question) -> str:
    """For a run of the chosen method: words to follow "This result is from", or nothing if it answers the form.

    `made_for` is known only for a run that this form started. Any other is judged by what it stored.
    """
    if made_for is not None:
        if made_for.request.source != now.request.source:
            return "another source"
        if made_for.request != now.request:
            return "another selection"
        return "" if made_for.options == now.options else "other settings"
    provenance, request = run.provenance, now.request
    if bool(provenance.revision) != request.source.is_dir() or not (
        provenance.revision or provenance.source == request.source.name
    ):
        return "another source"
    chosen = provenance.selection
    if chosen and provenance.rule_chosen:
        chosen = replace(chosen, months=None)
    if chosen and chosen != request.selection and isinstance(run, Run):
        return "another selection"
    if (run.settings if isinstance(run, Run) else run.options) != now.options:
        return "other settings"
    if request.effort or (provenance.effort and not request.use_log):
        return "an earlier run, perhaps with other effort"
    # A MARK file's range is not stored, and some methods store a selection that they have narrowed themselves.
    return "" if chosen == request.selection else "an earlier run, perhaps of another selection"
