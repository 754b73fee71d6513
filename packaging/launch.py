"""Install whaledesk into .venv beside this checkout, and start it.

    python3 packaging/launch.py                 open the window on the demo catalogue
    python3 packaging/launch.py open [FOLDER]   open a catalogue, or the last one
    python3 packaging/launch.py test [...]      run the tests; further arguments go to pytest
    python3 packaging/launch.py check           run ruff, mypy and import-linter
    python3 packaging/launch.py COMMAND [...]   run any whaledesk command

Only the first run, and one after the dependencies change, needs a network.
"""

from __future__ import annotations

import ctypes
import hashlib
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / "Scripts" / "python.exe" if os.name == "nt" else VENV / "bin" / "python"

# What Qt needs from a Linux system: each library's package for apt-get, then for pacman.
# dnf and zypper find a package by the library's name.
ALWAYS = {
    "libEGL.so.1": ("libegl1", "libglvnd"),
    "libGL.so.1": ("libgl1", "libglvnd"),
    "libX11.so.6": ("libx11-6", "libx11"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig"),
    "libfreetype.so.6": ("libfreetype6", "freetype2"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon"),
    "libzstd.so.1": ("libzstd1", "zstd"),
}
FOR_X11 = {
    "libX11-xcb.so.1": ("libx11-xcb1", "libx11"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms"),
    "libxcb-randr.so.0": ("libxcb-randr0", "libxcb"),
    "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil"),
    "libxcb-render.so.0": ("libxcb-render0", "libxcb"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb"),
    "libxcb-shm.so.0": ("libxcb-shm0", "libxcb"),
    "libxcb-sync.so.1": ("libxcb-sync1", "libxcb"),
    "libxcb-util.so.1": ("libxcb-util1", "xcb-util"),
    "libxcb-xfixes.so.0": ("libxcb-xfixes0", "libxcb"),
    "libxcb-xkb.so.1": ("libxcb-xkb1", "libxcb"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
}


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this file is what meets an old Python
        sys.exit("whaledesk needs Python 3.11 or later. Install a newer Python, and run this with it.")
    command, rest = (arguments[0], arguments[1:]) if arguments else ("demo", [])
    if command in ("-h", "--help"):
        print(__doc__)
        return 0
    install(command if command in ("test", "check") else "")
    if command == "check":
        tools = (["ruff", "check", "."], ["ruff", "format", "--check", "."], ["mypy"], ["lint-imports"])
        return max(subprocess.call([str(PYTHON.with_name(tool)), *more], cwd=ROOT) for tool, *more in tools)
    provide_qt_libraries(window=command in ("demo", "open") and bool(os.environ.get("DISPLAY")))
    if command == "test":
        return subprocess.call([str(PYTHON), "-m", "pytest", *(rest or ["-n", "2"])], cwd=ROOT)
    return subprocess.call([str(PYTHON), "-m", "whaledesk", *(rest if command == "open" else [command, *rest])])


def install(extra: str) -> None:
    """Install the project, unless this very definition of it is installed already."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    stamps = [VENV / f"installed-{name}" for name in {"base", extra or "base"}]
    if PYTHON.exists() and all(stamp.is_file() and stamp.read_text() == wanted for stamp in stamps):
        return
    if not succeeds([str(PYTHON), "-m", "pip", "--version"]):
        make_environment(VENV)
    print("Installing whaledesk into .venv. This takes a minute or two, once.", file=sys.stderr, flush=True)
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call([*pip, "--editable", f".[{extra}]" if extra else "."], cwd=ROOT, stdout=sys.stderr):
        sys.exit("whaledesk could not be installed; the reason is above. The first run needs a network.")
    for stamp in stamps:
        stamp.write_text(wanted)


def make_environment(folder: Path) -> None:
    # Debian and Ubuntu ship Python without this part.
    if not succeeds([sys.executable, "-c", "import ensurepip"]) and shutil.which("apt-get"):
        package = f"python{sys.version_info[0]}.{sys.version_info[1]}-venv"
        install_packages([["apt-get", "update"], ["apt-get", "install", "-y", package]], "Python's venv module")
    if subprocess.call([sys.executable, "-m", "venv", "--clear", str(folder)]):
        sys.exit(f"{folder} could not be made. Check that you may write to {ROOT}.")


def provide_qt_libraries(window: bool) -> None:
    if not sys.platform.startswith("linux"):
        return
    missing = [name for name in ({**ALWAYS, **FOR_X11} if window else ALWAYS) if not loads(name)]
    if not missing:
        return
    commands = install_commands(missing)
    if not commands:
        sys.exit(f"Qt needs these system libraries. Install them and run this again:\n  {' '.join(missing)}")
    install_packages(commands, "Qt's system libraries")


def install_commands(libraries: list[str]) -> list[list[str]]:
    """What this distribution's package manager must be told."""
    apt, pacman = (sorted({{**ALWAYS, **FOR_X11}[name][n] for name in libraries}) for n in (0, 1))
    provided = [f"{name}()(64bit)" for name in libraries]
    for commands in (
        [["apt-get", "update"], ["apt-get", "install", "-y", "--no-install-recommends", *apt]],
        [["dnf", "install", "-y", *provided]],
        [["zypper", "--non-interactive", "install", *provided]],
        [["pacman", "-S", "--needed", "--noconfirm", *pacman]],
    ):
        if shutil.which(commands[0][0]):
            return commands
    return []


def install_packages(commands: list[list[str]], what: str) -> None:
    """Run the commands if no password is needed. Otherwise print them and stop."""
    root = sys.platform != "win32" and os.geteuid() == 0
    if root or succeeds(["sudo", "-n", "true"]):
        print(f"Installing {what}.", file=sys.stderr, flush=True)
        quiet = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
        # One unreachable source fails an update without harm, so only the last command decides.
        statuses = [
            subprocess.call([*([] if root else ["sudo", "-n"]), *c], env=quiet, stdout=sys.stderr) for c in commands
        ]
        if statuses[-1] == 0:
            return
    line = " && ".join(("" if root else "sudo ") + shlex.join(command) for command in commands)
    sys.exit(f"whaledesk needs {what}. Run this, and then start it again:\n  {line}")


def loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def succeeds(command: list[str]) -> bool:
    try:
        return subprocess.run(command, capture_output=True, stdin=subprocess.DEVNULL).returncode == 0
    except OSError:
        return False


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
