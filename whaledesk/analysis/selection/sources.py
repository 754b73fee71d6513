"""Opening whatever an analysis is asked to read. Only what that source needs is loaded."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from whaledesk._errors import WhaledeskError
from whaledesk.analysis.selection.mark_files import MarkOptions, is_mark_file, study_from_inp
from whaledesk.analysis.selection.seasons import SeasonRule
from whaledesk.analysis.selection.selection import Selection
from whaledesk.analysis.selection.study import Study
from whaledesk.exchange.sheets.options import ImportOptions

if TYPE_CHECKING:
    from whaledesk.analysis.selection.observations import Observations
    from whaledesk.catalogue.storage.store import Catalogue
    from whaledesk.exchange.sheets.records.effort import EffortFile


@dataclass(frozen=True)
class Request:
    """A source, and everything said about how to turn it into histories.

    With a `least_distinctiveness`, animals whose photos are scored as plainer than that are left out.
    """

    source: Path
    selection: Selection = field(default_factory=Selection)
    effort: Path | None = None
    use_log: bool = True
    mark: MarkOptions = field(default_factory=MarkOptions)
    sheet: ImportOptions = field(default_factory=ImportOptions)
    least_distinctiveness: int | None = None

    @property
    def is_mark_file(self) -> bool:
        return is_mark_file(self.source) and not (self.sheet.mapping and self.source.suffix.lower() != ".inp")

    def catalogue(self) -> "Catalogue | None":
        if not self.source.is_dir() and self.source.suffix != ".sqlite":
            return None
        from whaledesk.catalogue.storage.store import Catalogue

        return Catalogue(self.source)


def load_effort(request: Request) -> "EffortFile | None":
    if request.effort is None:
        return None
    from whaledesk.exchange.sheets.records.effort import read_effort

    return read_effort(request.effort, request.sheet.date_order)


def mark_file_range(request: Request) -> tuple[int, int] | None:
    """The occasions selected, which are all of a selection that a MARK file allows."""
    selection = request.selection
    if replace(selection, months=selection.months or SeasonRule(), seasons=None) != Selection(SeasonRule()):
        raise WhaledeskError(
            f"{request.source.name} has no dates, regions or details of animals to select by. "
            "Only seasons, effort, groups, intervals and covariates apply to a MARK file."
        )
    return selection.seasons


def load_study(request: Request) -> Study:
    effort = load_effort(request)
    if request.is_mark_file:
        return study_from_inp(request.source, request.mark, effort, mark_file_range(request))
    from whaledesk.analysis.selection.histories import build_study

    return build_study(load_observations(request), request.selection, effort, request.use_log)


def load_observations(request: Request) -> "Observations":
    if request.is_mark_file:
        raise WhaledeskError(
            f"This analysis needs dates and regions, which {request.source.name} lacks. Use a catalogue or a sheet."
        )
    if request.mark != MarkOptions():
        raise WhaledeskError(
            "Groups, intervals and covariates describe a MARK file. To compare the sexes, use --by-sex."
        )

    from whaledesk.analysis.selection import observations
    from whaledesk.exchange.sheets.records.reading import open_table, read_sheet

    if catalogue := request.catalogue():
        found = observations.from_catalogue(catalogue)
        if request.least_distinctiveness is None:
            return found
        from whaledesk.analysis.selection.distinctiveness import Distinctiveness

        return Distinctiveness(catalogue, found, request.selection, request.least_distinctiveness).without_plain()
    options = replace(request.sheet, kind="sightings")
    sheet = read_sheet(open_table(request.source, options), options)
    # With no preview, a question that does not stop the reading must still be seen.
    sheet.warnings += [question.for_command_line() for question in sheet.questions if not question.blocking]
    return observations.from_sheet(sheet)
