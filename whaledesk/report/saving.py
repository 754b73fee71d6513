"""A report on disk, with its bundle beside it."""

from collections.abc import Callable, Sequence
from pathlib import Path

from whaledesk._files import write_whole
from whaledesk.analysis.abundance.run import Run
from whaledesk.report.assembly import report_of
from whaledesk.report.bundle import bundle_beside, bundle_bytes
from whaledesk.report.documents.formats import check_format, prepare
from whaledesk.report.documents.letterhead import Letterhead
from whaledesk.report.documents.pdf import unprintable
from whaledesk.report.stored import Part


def prepare_saving(parts: Sequence[Part], letterhead: Letterhead, path: Path) -> Callable[[], list[str]]:
    """Draw the figures now. The result writes the files, on any thread, and returns any warnings."""
    suffix, document = check_format(path), report_of(parts, letterhead)
    content = prepare(document, suffix)

    def save() -> list[str]:
        write_whole(path, content())
        save_bundles(parts, letterhead, path)
        return unprintable(document) if suffix == ".pdf" else []

    return save


def save_bundles(parts: Sequence[Part], letterhead: Letterhead, report: Path) -> None:
    """One for each abundance analysis in the report."""
    for n, run in enumerate(part for part in parts if isinstance(part, Run)):
        name = report.with_name(f"{report.name}.{n + 1}") if n else report
        write_whole(bundle_beside(name), bundle_bytes(run, letterhead))
