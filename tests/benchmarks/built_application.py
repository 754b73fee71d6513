"""Try the built application as a user would get it: moved, with no Python on the path and no network.

python -m tests.benchmarks.built_application           builds it first
python -m tests.benchmarks.built_application FOLDER    tries one that is built already
"""

import csv
import html
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
import zipfile
from collections import defaultdict
from pathlib import Path

from PIL import Image, ImageGrab
from pypdf import PdfReader

from tests.benchmarks.measuring import Scoreboard
from tests.photographs import photograph
from tests.shared_data import DATA
from whaledesk.demo.samples import write_samples

ROOT = Path(__file__).resolve().parents[2]
# The C library is the system's to provide, and so is Wayland's where there is a Wayland.
SYSTEM_LIBRARIES = re.compile(r"(ld-linux|lib(c|m|dl|rt|util|resolv|pthread|mvec)\.|libwayland-)")
MAIN_WINDOW = ("search", "--onlyvisible", "--name", "demo.*whaledesk")
PAIRS = 20
ORGANISATION = "Ωμέγα 鲸 #1 <b>"


class Application:
    def __init__(self, built, scratch):
        self.folder, self.scratch, self.board = scratch / "Moved é folder" / built.name, scratch, Scoreboard()
        shutil.copytree(built, self.folder, symlinks=True)
        name = {"win32": "whaledesk-cli.exe", "darwin": "Contents/MacOS/whaledesk"}.get(sys.platform, "whaledesk")
        self.offline = without_network()
        self.command = [*self.offline, self.folder / name]
        self.environment = dict.fromkeys(("HOME", "USERPROFILE", "TEMP", "WHALEDESK_HOME"), str(scratch))
        self.environment |= {"PATH": str(scratch / "nothing"), "LANG": "C.UTF-8"}
        self.environment["SYSTEMROOT"] = os.environ.get("SYSTEMROOT", "")

    def run(self, title, *words):
        start, before = time.perf_counter(), sum(os.times()[2:4])
        done = subprocess.run(
            [*self.command, *words, "--json"], cwd=self.scratch, env=self.environment, capture_output=True, text=True
        )
        # onnxruntime says this under Wine, which has no graphics adapter to list.
        said = done.stderr.replace("Failed to create DXGI factory.", "").strip()
        assert done.returncode == 0 and not said, f"{title}: status {done.returncode}\n{done.stderr}"
        self.board.add(title, time.perf_counter() - start, "s", note=cpu_since(before))
        return json.loads(done.stdout)


def cpu_since(before):
    return f"{sum(os.times()[2:4]) - before:.1f} CPU s"


def without_network():
    """The words that run a command in a network namespace of its own, if this system allows one."""
    unshare = shutil.which("unshare")
    for options in ("-n", "-rn") if unshare else ():
        if subprocess.run([unshare, options, "true"], capture_output=True).returncode == 0:
            return [unshare, options]
    return []


def check_commands(application):
    scratch, run = application.scratch, application.run
    samples = write_samples(scratch, 1)
    imported = run("Import a workbook", "import", "own", samples / "Simulated ten years.xlsx")
    assert imported["imported"] == imported["rows"] > 600
    for whale in range(4):
        photograph(scratch / "card" / f"{whale}.jpg", f"2025-03-01 1{whale}:00:00", whale=whale)
    shutil.copy(ROOT / "tests" / "imaging" / "turned.heic", scratch / "card")
    run("Import JPEG and HEIC photos", "import", "own", "card")
    assert len([file for file in (scratch / "own" / "photos").rglob("*") if file.is_file()]) == 5

    assert run("Sort a day into stacks", "day", "own")["stacks"]
    assert run("Copy it to another folder", "backup", "own", "--to", "drive")["photos"] == 5
    assert run("Restore that", "backup", "restored", "--restore", "drive")["photos"] == 5

    kind = lay_out_pairs(scratch / "gallery", scratch / "queries")
    matches = run(f"Match {PAIRS} pairs of {kind}", "match", "--gallery", "gallery", "--queries", "queries")["matches"]
    right = sum(found[0]["file"] == name for name, found in matches.items() if found)
    application.board.add("  The right whale is first for", right, f"of {PAIRS}")
    assert right >= 0.7 * PAIRS

    Image.new("RGB", (120, 60), "navy").save(scratch / "logo.png")
    letterhead = ["--organisation", ORGANISATION, "--logo", "logo.png"]
    for suffix, read in REPORTS.items():
        result = run(f"Report as {suffix}", "report", "own", "-o", f"report{suffix}", *letterhead)
        text = " ".join(read(scratch / f"report{suffix}").split())
        assert result["individuals"] == 600 and "600 whales" in text and ORGANISATION in text, suffix
    assert run("Reproduce it from its bundle", "reproduce", result["bundle"])["same"]
    run("Make the demo", "demo", "demo", "--no-window")
    assert run("Fit POPAN", "fit", "popan", "demo", "--bootstrap", "0")["converged"]
    assert run("Check the demo", "check", "demo")["problems"] == []
    run("Export a workbook", "export", "demo", "--format", "sightings", "-o", "sightings.xlsx")
    shutil.unpack_archive(ROOT / "tests" / "formats" / "0001.zip", scratch / "old")
    oldest = next((scratch / "old").rglob("catalogue.sqlite")).parent
    assert run("Open the oldest format", "summary", oldest)["individuals"] > 0


def lay_out_pairs(gallery, queries):
    """Two photos of each whale, under one name. The matcher was trained on these: this is no measure of accuracy."""
    if not (listed := DATA / "flukes" / "train.csv").is_file():
        for whale in range(PAIRS):
            for folder in (gallery, queries):
                photograph(folder / f"{whale}.jpg", whale=whale)
        return "drawn flukes"
    photos = defaultdict(list)
    for row in csv.DictReader(listed.read_text().splitlines()):
        photos[row["whale"]].append(listed.with_suffix("") / row["file"])
    for whale in [whale for whale in photos if len(photos[whale]) > 1][:PAIRS]:
        for folder, file in zip((gallery, queries), photos[whale], strict=False):
            folder.mkdir(exist_ok=True)
            shutil.copyfile(file, folder / f"{whale}.jpg")
    return "real flukes"


def untagged(markup):
    return html.unescape(re.sub("<[^>]+>", "", markup))


def word_text(path):
    with zipfile.ZipFile(path) as file:
        return untagged(file.read("word/document.xml").decode())


REPORTS = {
    ".pdf": lambda path: " ".join(page.extract_text() for page in PdfReader(path).pages),
    ".docx": word_text,
    ".html": lambda path: untagged(path.read_text(encoding="utf-8")),
}


def check_libraries(folder):
    """A library that only the building machine has would not be missed here, so look at what each file asks for."""
    files = [file for file in folder.rglob("*.so*") if not file.is_symlink()]
    headers = subprocess.run(["objdump", "-p", *files], capture_output=True, text=True).stdout
    needed = set(re.findall(r"NEEDED +(\S+)", headers)) - {file.name for file in folder.rglob("*.so*")}
    assert not (missing := [name for name in needed if not SYSTEM_LIBRARIES.match(name)]), missing
    return max(int(minor) for minor in re.findall(r"0x\w+ 0x\w+ \d+ GLIBC_2\.(\d+)", headers))


def check_window(application, folder):
    """Make a report, and visit every workspace and the manual. Whatever fails there is written to the log."""
    screen = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1366x768x24"]
    with subprocess.Popen(screen, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        display = {"DISPLAY": f":{server.stdout.readline().strip()}"}
        start = time.perf_counter()
        window = subprocess.Popen(
            [*application.command, "demo", "demo"], cwd=application.scratch, env=application.environment | display
        )

        def xdotool(*words, check=True):
            options = {"env": os.environ | display, "timeout": 90, "capture_output": True}
            return subprocess.run(["xdotool", *words], check=check, **options).returncode

        def wait_until(done):
            deadline = time.perf_counter() + 90
            while not done():
                assert window.poll() is None and time.perf_counter() < deadline, "The window ended, or stalled."
                time.sleep(0.1)

        try:
            wait_until(lambda: xdotool(*MAIN_WINDOW, check=False) == 0)
            application.board.add("From launch to the window", time.perf_counter() - start, "s")
            xdotool(*MAIN_WINDOW, "windowfocus", "--sync", "sleep", "4", "key", "alt+a")
            start = time.perf_counter()
            wait_until(lambda: any((application.scratch / "demo" / "reports").glob("*.pdf")))
            application.board.add("From the click to the demo's PDF", time.perf_counter() - start, "s")
            for key in "d1234567809":
                xdotool("sleep", "2", "key", f"ctrl+{key}")
            time.sleep(2)
            ImageGrab.grab(xdisplay=display["DISPLAY"]).save(folder / "window.png")
            xdotool("key", "F1", "search", "--sync", "--onlyvisible", "--name", "whaledesk manual")
            time.sleep(2)
            ImageGrab.grab(xdisplay=display["DISPLAY"]).save(folder / "manual.png")
            # The window can be gone before the key is released, which xdotool takes for a failure.
            xdotool(*MAIN_WINDOW, "windowfocus", "--sync", "key", "ctrl+q", check=False)
            assert window.wait(60) == 0
        finally:
            window.kill()
            server.terminate()
    log = application.scratch / "whaledesk.log"
    assert not log.exists(), log.read_text()


def check_window_starts(application):
    """The program that a user clicks, which on Windows is not the one that runs the commands."""
    program = application.folder / "whaledesk.exe" if sys.platform == "win32" else application.command[-1]
    environment = application.environment | {"QT_QPA_PLATFORM": "offscreen"}
    with subprocess.Popen([program, "demo", "demo"], cwd=application.scratch, env=environment) as window:
        try:
            deadline = time.perf_counter() + 300
            while not (application.scratch / "preferences.ini").exists():
                assert window.poll() is None and time.perf_counter() < deadline, "The window ended, or stalled."
                time.sleep(0.1)
            time.sleep(20)  # for the Overview's charts
            assert window.poll() is None
        finally:
            window.kill()
    log = application.scratch / "whaledesk.log"
    assert not log.exists(), log.read_text()


def main():
    default = ROOT / "dist" / ("whaledesk.app" if sys.platform == "darwin" else "whaledesk")
    built = Path(sys.argv[1]) if sys.argv[1:] else default
    if not sys.argv[1:]:
        start = time.perf_counter()
        subprocess.run([sys.executable, ROOT / "packaging" / "build.py", "--no-archive"], check=True)
        Scoreboard().add("Build", time.perf_counter() - start, "s", note=cpu_since(0))
    if not built.is_dir():
        sys.exit(f"There is no {built}. Build it with: python3 packaging/build.py")
    with tempfile.TemporaryDirectory() as scratch:
        application = Application(built, Path(scratch))
        print("The network is cut off." if application.offline else "This check could NOT cut the network off.")
        size = sum(file.lstat().st_size for file in built.rglob("*"))
        application.board.add("Size", size / 1e6, "MB", 450 if sys.platform == "linux" else None)
        check_commands(application)
        if sys.platform == "linux":
            print(f"It needs glibc 2.{check_libraries(application.folder)} or later, and no other library.")
        if shutil.which("Xvfb") and shutil.which("xdotool"):
            check_window(application, built.parent)
            print(f"Every workspace and the manual opened. See window.png and manual.png in {built.parent}")
        else:
            check_window_starts(application)
            print("The window opened, off the screen. Its workspaces were NOT tried: that needs Xvfb and xdotool.")
    application.board.finish()


if __name__ == "__main__":
    main()
