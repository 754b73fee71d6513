"""whaledesk match"""

import argparse
import hashlib
from pathlib import Path
from typing import TYPE_CHECKING

from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress, portion
from whaledesk.cli._output import print_json, print_warnings, progress_line

if TYPE_CHECKING:
    from whaledesk.matching import Description

_Described = dict[str, "Description | None"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--gallery", type=Path, required=True, metavar="DIR", help="the fluke photos to search")
    parser.add_argument(
        "--queries", type=Path, required=True, metavar="DIR", help="the photos to find; it may be the gallery"
    )
    parser.add_argument("--top", type=int, default=10, metavar="N", help="matches to give for each (default: 10)")


def run(arguments: argparse.Namespace) -> None:
    from whaledesk.matching import Gallery

    if arguments.top < 1:
        raise WhaledeskError("--top must be 1 or more.")
    known: dict[bytes, Description | None] = {}
    warnings: list[str] = []
    with progress_line() as progress:
        photos = _describe(arguments.gallery, known, warnings, portion(progress, 0, 0.4))
        queries = _describe(arguments.queries, known, warnings, portion(progress, 0.4, 0.8))
        gallery = Gallery[str, str]()
        for name, description in photos.items():
            if description:
                gallery.add(name, None, description)
        matches = {}
        for number, (name, description) in enumerate(queries.items()):
            progress(0.8 + 0.2 * number / len(queries), "Matching")
            # The very same picture is no match, even as a copy in the other folder.
            itself = [other for other, each in photos.items() if each is description]
            found = gallery.rank_photos(description, itself, arguments.top) if description else []
            matches[name] = [{"file": each.photo, "score": round(each.score, 4)} for each in found]
    warnings = list(dict.fromkeys(warnings))
    if arguments.json:
        print_json({"matches": matches, "warnings": warnings})
        return
    for name, found_files in matches.items():
        print(f"{name}: " + (", ".join(f"{each['file']} ({each['score']:.1f})" for each in found_files) or "no match"))
    print_warnings(warnings)


def _describe(
    folder: Path, known: "dict[bytes, Description | None]", warnings: list[str], progress: Progress
) -> _Described:
    """Each photo of a folder by its name. One that was described already, by its content, is not described again."""
    import numpy as np

    from whaledesk._threads import in_parallel
    from whaledesk.catalogue.photos.originals import DETAIL
    from whaledesk.exchange.photos.photo_scan import files_under
    from whaledesk.imaging.decoding import SUFFIXES, BadPhoto, decode, read_photo_bytes
    from whaledesk.matching import describe

    def read(path: Path) -> "Description | str":
        try:
            data = read_photo_bytes(path)
            if (digest := hashlib.sha256(data).digest()) not in known:
                known.setdefault(digest, describe(np.asarray(decode(data, path.suffix.lower(), DETAIL)[0])))
        except BadPhoto as error:
            return str(error)
        return known[digest] or "shows no fluke that could be found. Crop it closer."

    files = {name: path for path, name in files_under(folder) if path.suffix.lower() in SUFFIXES}
    if not files:
        raise WhaledeskError(f"{folder} holds no photos. whaledesk reads JPEG, PNG, TIFF, HEIC and RAW files.")
    found: _Described = {}
    with in_parallel(read, files.values()) as results:
        for name, result in zip(files, results, strict=True):
            progress(len(found) / len(files), f"Describing {name}")
            warnings += [f"{name} {result}"] if isinstance(result, str) else []
            found[name] = None if isinstance(result, str) else result
    return found
