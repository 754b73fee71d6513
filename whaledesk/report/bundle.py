"""The archive that goes with a report, from which its numbers can be worked out again."""

import csv
import io
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import msgspec

from whaledesk._errors import WhaledeskError
from whaledesk.analysis.abundance.run import Run, read_run
from whaledesk.analysis.abundance.settings import read_settings
from whaledesk.analysis.selection.inputs import Inputs
from whaledesk.analysis.selection.mark_export import pooled_inp
from whaledesk.exchange.formats.spreadsheet import csv_bytes
from whaledesk.report.documents.letterhead import Letterhead

_FORMAT = 2
_LARGEST_MEMBER = 200 * 10**6
_README = """\
This archive goes with a whaledesk abundance report. To work out its numbers again, and compare them:

    whaledesk reproduce THIS_FILE.zip

Or, in the window: Reports, More, Check a bundle.

histories.csv   each capture history and the number of animals that had it; a minus sign is a loss on capture
histories.inp   the same for MARK or RMark, with the intervals and groups in its opening comments
days.csv        the days seen on each occasion, with any known death, if the sightings had dates
effort.csv      the effort of each occasion, if any was known
settings.json   the method, any error rate, the models, fixed values, bootstrap replicates and seed
run.json        the selection, the results, the histories of each alternative, and the versions used
"""


@dataclass(frozen=True)
class Bundle:
    run: Run
    letterhead: Letterhead
    format: int = _FORMAT


def bundle_beside(report: Path) -> Path:
    return report.with_name(f"{report.name}.bundle.zip")


def bundle_bytes(run: Run, letterhead: Letterhead) -> bytes:
    inputs = run.inputs
    columns = {"history": inputs.histories, "count": inputs.counts, **inputs.groups, **inputs.covariates}
    members = {
        "README.txt": _README.encode(),
        "histories.csv": csv_bytes(list(columns), zip(*columns.values(), strict=True)),
        "histories.inp": pooled_inp(inputs, run.provenance).encode("utf-8", "replace"),
        "settings.json": msgspec.json.format(msgspec.json.encode(run.settings)),
        "run.json": msgspec.json.encode(Bundle(run, letterhead)),
    }
    if details := inputs.details:
        rows = zip(details.days, details.counts, details.died, strict=True)
        header = [*map(str, inputs.occasions), "count", "last occasion before a known death"]
        members["days.csv"] = csv_bytes(header, ([*map(int, days.split()), count, died] for days, count, died in rows))
    if effort := run.provenance.effort:
        members["effort.csv"] = csv_bytes(["occasion", "effort"], enumerate(effort.values, 1))
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def read_bundle(path: Path) -> Bundle:
    try:
        content, settings, histories = _members(path, ("run.json", "settings.json", "histories.csv"))
        if msgspec.json.decode(content, type=dict[str, Any]).get("format", 0) > _FORMAT:
            raise WhaledeskError(f"{path.name} was made by a newer whaledesk. Upgrade to open it.")
        bundle = msgspec.json.decode(content, type=Bundle)
        run = read_run(msgspec.json.decode(content, type=dict[str, msgspec.Raw])["run"])
        if read_settings(settings) != run.settings or not _agree(histories, run.inputs):
            raise WhaledeskError(
                f"The histories or the settings in {path.name} have been edited, and are not those of its report. "
                "To analyse edited histories, give the .inp file to whaledesk report."
            )
    except OSError as error:
        raise WhaledeskError(f"{error.filename or path} cannot be read ({error.strerror}). Check its name.") from error
    except (
        zipfile.BadZipFile,
        zlib.error,
        csv.Error,
        EOFError,
        KeyError,
        TypeError,
        ValueError,
        RuntimeError,
    ) as error:
        raise WhaledeskError(
            f"{path.name} is not a report's bundle, or is damaged ({error}). Choose the file that ends in .bundle.zip."
        ) from error
    return replace(bundle, run=run)


def _members(path: Path, names: Sequence[str]) -> list[bytes]:
    """A browser may have unpacked the bundle, and its reader may have zipped that folder again."""
    if path.is_dir():
        return [(path / name).read_bytes() for name in names]
    with zipfile.ZipFile(path) as archive:
        entries = {entry.filename.rpartition("/")[2]: entry for entry in archive.infolist()}
        if any(entries[name].file_size > _LARGEST_MEMBER for name in names):
            raise ValueError(f"it holds a file of over {_LARGEST_MEMBER // 10**6} MB")
        return [archive.read(entries[name]) for name in names]


def _agree(histories: bytes, inputs: Inputs) -> bool:
    rows = list(csv.reader(histories.decode("utf-8-sig").splitlines()))[1:]
    return [row[:2] for row in rows] == [[h, str(n)] for h, n in zip(inputs.histories, inputs.counts, strict=True)]
