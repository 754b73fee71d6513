"""Build the self-contained application for the system that this runs on.

    python3 packaging/build.py                 dist/whaledesk, and an archive of it to hand out
    python3 packaging/build.py --no-archive    the folder alone

The build has its own environment, in build/, with the versions that CI tests. Only the first build needs a network.
"""

from __future__ import annotations

import argparse
import os
import platform
import runpy
import shutil
import subprocess
import sys
import sysconfig
import tarfile
from pathlib import Path

import launch
import slimming

ROOT = Path(__file__).resolve().parents[1]
PACKAGING, BUILD, DIST = ROOT / "packaging", ROOT / "build", ROOT / "dist"
ENVIRONMENT = BUILD / "environment"
PYTHON = ENVIRONMENT / "Scripts" / "python.exe" if os.name == "nt" else ENVIRONMENT / "bin" / "python"
PINS = ROOT / ".ci" / "constraints.txt"
VERSION = runpy.run_path(str(ROOT / "whaledesk" / "__init__.py"))["__version__"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--no-archive", action="store_true", help="leave out the archive, which is slow to compress")
    arguments = parser.parse_args()
    launch.require_supported()
    # PyInstaller can bundle only the system libraries that it finds.
    launch.provide_qt_libraries(window=True)
    if sys.platform == "linux":
        provide_compiler()
    make_environment()
    if sys.platform == "linux":
        run(PYTHON, PACKAGING / "small_opencv.py", BUILD)
    run(PYTHON, PACKAGING / "icons.py", BUILD / "icons")
    options = ["--noconfirm", "--log-level", "WARN", "--workpath", str(BUILD), "--distpath", str(DIST)]
    run(PYTHON, "-m", "PyInstaller", *options, PACKAGING / "whaledesk.spec")
    if sys.platform == "linux":
        furnish_for_linux(DIST / "whaledesk")
    print(DIST / ("whaledesk.app" if sys.platform == "darwin" else "whaledesk"))
    if not arguments.no_archive:
        print(archive())


def provide_compiler() -> None:
    if all(map(shutil.which, ("c++", "objdump"))) and Path(sysconfig.get_path("include"), "Python.h").is_file():
        return
    what = "a C++ compiler, binutils and Python's headers"
    if not shutil.which("apt-get"):
        sys.exit(f"The build needs {what}. Install them, and run this again.")
    headers = f"python{sysconfig.get_python_version()}-dev"
    launch.install_packages([["apt-get", "update"], ["apt-get", "install", "-y", "g++", "binutils", headers]], what)


def make_environment() -> None:
    """Made afresh when the requirements change, so that nothing left over is bundled."""
    import tomllib  # which a Python that is too old lacks

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = project["optional-dependencies"]
    requirements = [*project["dependencies"], *extras["raw"], *extras["build"]]
    stamp, wanted = ENVIRONMENT / "installed", "\n".join([sys.version, *requirements, PINS.read_text()])
    if stamp.is_file() and stamp.read_text() == wanted:
        return
    print(f"Installing the build's libraries into {ENVIRONMENT}.", file=sys.stderr, flush=True)
    launch.make_environment(ENVIRONMENT)
    options = ["--quiet", "--no-compile", "--prefer-binary", "--disable-pip-version-check", "--constraint", str(PINS)]
    run(PYTHON, "-m", "pip", "install", *options, *requirements)
    stamp.write_text(wanted)


def furnish_for_linux(folder: Path) -> None:
    for file in (*(PACKAGING / "linux").iterdir(), ROOT / "resources" / "icons" / "whaledesk.svg"):
        shutil.copy(file, folder)
    slimming.slim(folder / "_internal")


def archive() -> Path:
    system = {"win32": "windows", "darwin": "macos"}.get(sys.platform, sys.platform)
    name = f"whaledesk-{VERSION}-{system}-{platform.machine().lower()}"
    if system == "windows":
        if compiler := shutil.which("iscc"):
            run(compiler, f"/DVersion={VERSION}", f"/F{name}-setup", PACKAGING / "windows" / "whaledesk.iss")
            return DIST / f"{name}-setup.exe"
        return Path(shutil.make_archive(str(DIST / name), "zip", DIST, "whaledesk"))
    if system == "macos":
        image = DIST / f"{name}.dmg"
        run("hdiutil", "create", "-ov", "-volname", "whaledesk", "-srcfolder", DIST / "whaledesk.app", image)
        return image
    with tarfile.open(DIST / f"{name}.tar.gz", "w:gz", compresslevel=6) as file:
        file.add(DIST / "whaledesk", "whaledesk", filter=unowned)
    return DIST / f"{name}.tar.gz"


def unowned(entry: tarfile.TarInfo) -> tarfile.TarInfo:
    entry.uid, entry.gid, entry.uname, entry.gname = 0, 0, "", ""
    return entry


def run(*words: str | Path) -> None:
    # Another checkout on PYTHONPATH would be bundled in place of this one.
    if subprocess.call(words, cwd=ROOT, env={**os.environ, "PYTHONPATH": str(ROOT)}):
        sys.exit(f"The build stopped at this command, for the reason above:\n  {' '.join(map(str, words))}")


if __name__ == "__main__":
    main()
