"""The licences of everything in the built application, as one text."""

import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

_NOTICE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
_PREFACE = """\
whaledesk is built with the software and data below, each under its own licence.

Qt, PySide6 and the other parts under the GNU Lesser General Public License are built from unmodified source, and
are separate files that you may replace. On Linux, symbols that only a debugger uses are stripped from them, and
ICU's data is cut down. Qt's source and its own third-party notices are at https://www.qt.io/. The texts of the GPL
and the LGPL, version 3, are under basemap_data. The terms of the fluke matcher are in the manual's model card.
"""


def licences(sources: Iterable[str], fonts: Path) -> str:
    """`sources` are the files that were bundled."""
    bundled = {Path(source).resolve() for source in sources}
    python = (Path(folder, "LICENSE.txt") for folder in (sysconfig.get_path("stdlib"), sys.base_prefix))
    sections = [
        (f"Python {sys.version.split()[0]}", _read(python)),
        ("Typefaces", _read(sorted(fonts.rglob("*.txt")))),
        *_of_packages(bundled),
        *_of_system(bundled),
    ]
    return _PREFACE + "".join(f"\n\n{'=' * 79}\n{title}\n{'=' * 79}\n\n{text}" for title, text in sections)


def _of_packages(bundled: set[Path]) -> Iterator[tuple[str, str]]:
    for package in sorted(metadata.distributions(), key=lambda each: each.name.lower()):
        files = [Path(str(file.locate())).resolve() for file in package.files or ()]
        if not bundled.isdisjoint(files):
            terms = [line for key in ("License-Expression", "License") for line in package.metadata.get_all(key, [])]
            texts = _read(file for file in files if _NOTICE.search(file.name) and file.suffix not in (".py", ".pyc"))
            yield f"{package.name} {package.version}", "\n\n".join([*terms, texts])


def _of_system(bundled: set[Path]) -> Iterator[tuple[str, str]]:
    """Only Debian and its relatives keep a library's licence in a known place."""
    libraries = sorted(file for file in bundled if file.is_relative_to("/usr/lib") or file.is_relative_to("/lib"))
    libraries = [file for file in libraries if ".so" in file.suffixes]
    if not libraries:
        return
    yield "Libraries of the system that this was built on", "\n".join(file.name for file in libraries)
    if shutil.which("dpkg"):
        found = subprocess.run(["dpkg", "-S", *(f"*/{f.name}" for f in libraries)], capture_output=True, text=True)
        for package in sorted({line.split(":")[0] for line in found.stdout.splitlines()}):
            yield package, _read([Path("/usr/share/doc", package, "copyright")])
        common = sorted(Path("/usr/share/common-licenses").iterdir())
        yield "The licences that those refer to", _read(file for file in common if not file.is_symlink())


def _read(files: Iterable[Path]) -> str:
    texts = (file.read_text(encoding="utf-8", errors="replace") for file in files if file.is_file())
    return "\n\n".join(dict.fromkeys(texts))
