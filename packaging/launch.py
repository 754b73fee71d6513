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
import platform
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / "Scripts" / "python.exe" if os.name == "nt" else VENV / "bin" / "python"
# The newest that every library has a version for, and one that they have on every system.
NEWEST_PYTHON, SAFE_PYTHON = (3, 14), "3.13"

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
    require_supported()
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


def require_supported() -> None:
    if sys.platform == "darwin":
        # An older Python is told "10.16" by every later macOS, unless it asks like this.
        asked = ["/usr/bin/sw_vers", "-productVersion"]
        release = subprocess.check_output(asked, env={**os.environ, "SYSTEM_VERSION_COMPAT": "0"}, text=True)
    else:
        release = platform.version() if sys.platform == "win32" else platform.libc_ver()[1]
    processor = sysconfig.get_platform() if sys.platform == "win32" else platform.machine()
    if reason := unsupported(sys.platform, release.strip(), processor, sys.version_info[:2]):
        sys.exit(reason)


def unsupported(system: str, release: str, processor: str, python: tuple[int, int]) -> str | None:
    """Why the libraries cannot be installed here. pip would say so too, in words that help nobody."""
    version = tuple(int(part) for part in release.split(".") if part.isdigit())
    if system == "darwin" and version < (13,):
        return f"whaledesk needs macOS 13 (Ventura) or later, and this Mac has macOS {release}. Update macOS first."
    if system == "win32" and version < (10, 0, 17763):
        return "whaledesk needs Windows 10, version 1809 or later, or Windows 11. Update Windows first."
    if system == "linux" and version and version < (2, 34):
        return f"whaledesk needs a Linux with glibc 2.34 or later, such as Ubuntu 22.04. This one has {release}."
    ours = f"Python {python[0]}.{python[1]}"
    cure = f"Install Python {SAFE_PYTHON} from python.org, and run this with it."
    if python < (3, 11):
        return f"whaledesk needs Python 3.11 or later, and this is {ours}. {cure}"
    if system == "win32" and processor != "win-amd64":
        return f'whaledesk needs the Python whose installer is marked "64-bit", not "32-bit" or "ARM64". {cure}'
    if system == "darwin" and python > (3, 13) and (processor != "arm64" or version < (14,)):
        return f"The fluke matcher has no version for {ours} on an Intel Mac or on macOS 13. {cure}"
    return None


def install(extra: str) -> None:
    """Install the project, unless this very definition of it is installed already."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    stamps = [VENV / f"installed-{name}" for name in {"base", extra or "base"}]
    if PYTHON.exists() and all(stamp.is_file() and stamp.read_text() == wanted for stamp in stamps):
        return
    if not succeeds([str(PYTHON), "-m", "pip", "--version"]):
        make_environment(VENV)
    print("Installing whaledesk into .venv. This takes a minute or two, once.", file=sys.stderr, flush=True)
    # On an older system the newest version of a library may come only as source, which takes hours to compile.
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--prefer-binary"]
    if subprocess.call([*pip, "--editable", f".[{extra}]" if extra else "."], cwd=ROOT, stdout=sys.stderr):
        hint = "The first run needs a network."
        if sys.version_info[:2] > NEWEST_PYTHON:
            hint += f" Its libraries may not be ready for this Python: delete .venv, and use Python {SAFE_PYTHON}."
        sys.exit(f"whaledesk could not be installed; the reason is above. {hint}")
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
