"""Run whaledesk as a Windows program, under Wine, on a Debian machine.

    python3 packaging/wine.py test [...]     run the tests; further arguments go to pytest
    python3 packaging/wine.py build          make the Windows application, and run its check
    python3 packaging/wine.py python [...]   run the Windows Python of the tests, to look into a failure

Wine, Python and a copy of this checkout go in build/wine, and only fetching them needs a network. There launch.py and
build.py run as they would on Windows, on a machine that has no Visual C++ runtime.
"""

import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import wine_machine as machine

ROOT = Path(__file__).resolve().parents[1]
TESTS_PYTHON = r".venv\Scripts\python.exe"


def main(arguments: list[str]) -> int:
    command, *rest = arguments or ["--help"]
    if command not in ("test", "build", "python"):
        print(__doc__)
        return 0 if command in ("-h", "--help") else 2
    if platform.machine() != "x86_64" or not all(map(shutil.which, ("apt-get", "unshare", "git"))):
        sys.exit("This needs Debian 12 or later on an Intel or AMD processor, with git.")
    machine.set_up()
    copy_checkout()
    if command == "test":
        return machine.run(machine.PYTHON, r"packaging\launch.py", "test", *rest)
    if command == "python":
        return machine.run(TESTS_PYTHON, *rest)
    return build()


def build() -> int:
    for step in (
        (machine.PYTHON, r"packaging\build.py", "--no-archive"),
        (machine.PYTHON, r"packaging\launch.py", "test", "--version"),  # the check runs in the tests' environment
        (TESTS_PYTHON, "-m", "tests.benchmarks.built_application", r"dist\whaledesk"),
    ):
        if status := machine.run(*step):
            return status
    print(machine.CHECKOUT / "dist" / "whaledesk")
    return 0


def copy_checkout() -> None:
    """A copy, so that Windows has a .venv, a build and a dist of its own."""
    listed = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    names = subprocess.run(listed, cwd=ROOT, capture_output=True, check=True).stdout.split(b"\0")
    files = {name for name in map(os.fsdecode, names) if (ROOT / name).is_file()}
    record = machine.HOME / "copied"
    for name in set(record.read_text().splitlines() if record.exists() else ()) - files:
        (machine.CHECKOUT / name).unlink(missing_ok=True)
    for name in files:
        (machine.CHECKOUT / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(ROOT / name, machine.CHECKOUT / name)
    record.write_text("\n".join(files))


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
