"""Every method. One that is listed here is in the window, in stored runs and in reports.

The lists are functions, so that nothing is imported until a method is wanted.
"""

import msgspec

from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress, silent
from whaledesk._words import quoted
from whaledesk.analysis.abundance.run import Run, read_run
from whaledesk.analysis.methods import unmarked
from whaledesk.analysis.methods.declaration import ABUNDANCE, AnyMethod
from whaledesk.analysis.methods.outcome import AnyOutcome, Outcome
from whaledesk.analysis.selection.sources import Request
from whaledesk.report.accounts.common import Account, AnyEntry


def under_fit() -> list[AnyEntry]:
    """The methods that are `whaledesk fit NAME`. That command imports them all, so none imports pandas at its top."""
    from whaledesk.report.accounts import closed, detection, multistate, popan, pradel, robust

    return [popan.ENTRY, closed.ENTRY, robust.ENTRY, pradel.ENTRY, multistate.ENTRY, detection.ENTRY]


def others() -> list[AnyEntry]:
    """The methods that have a command of their own, or none."""
    from whaledesk.report.accounts import attendance, migration, multisite, two_samples

    return [two_samples.ENTRY, multisite.ENTRY, migration.ENTRY, attendance.ENTRY]


def methods() -> list[AnyMethod]:
    return [entry.method for entry in (*under_fit(), *others())]


def analyse(kind: str, request: Request, options: object, progress: Progress = silent) -> AnyOutcome:
    """The correction for unmarked animals is no method to choose by itself: its options name the one that it scales."""
    if isinstance(options, unmarked.Options):
        return unmarked.analyse(request, options, _scaled(options), progress)
    return _entry(kind).method.analyse(request, options, progress)


def decode(kind: str, content: str | msgspec.Raw) -> Run | AnyOutcome:
    if kind == ABUNDANCE.kind:
        return read_run(content)
    if kind == unmarked.KIND:
        return msgspec.json.decode(content, type=Outcome[unmarked.Options, unmarked.Result])
    return _entry(kind).method.decode(content)


def of_marked(part: Run | AnyOutcome) -> Run | AnyOutcome:
    """The analysis that was scaled up for unmarked animals. Any other is its own."""
    if isinstance(part, Outcome) and isinstance(part.options, unmarked.Options):
        return decode(part.options.method, part.result.base) if isinstance(part.result, unmarked.Result) else part
    return part


def account_of(outcome: AnyOutcome) -> Account:
    if not isinstance(options := outcome.options, unmarked.Options):
        return _entry(outcome.kind).account(outcome)
    from whaledesk.report.accounts.unmarked import account, account_of_run, no_account

    if not isinstance(outcome.result, unmarked.Result):
        return no_account(outcome)
    base = of_marked(outcome)
    marked = account_of_run(base) if isinstance(base, Run) else account_of(base)
    return account(options, outcome.result, outcome.provenance, marked)


def _scaled(options: unmarked.Options) -> AnyMethod | None:
    return None if options.method == ABUNDANCE.kind else _entry(options.method).method


def _entry(kind: str) -> AnyEntry:
    for listed in (under_fit, others):
        for entry in listed():
            if entry.method.kind == kind:
                return entry
    raise WhaledeskError(f"The analysis {quoted(kind)} was made by a newer whaledesk. Upgrade to open it.")
