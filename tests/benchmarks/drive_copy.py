"""The copy on another drive: killed, filled and pulled at random, and timed on a large catalogue.

python -m tests.benchmarks.drive_copy            both parts
python -m tests.benchmarks.drive_copy accidents  or: speed

Filling and pulling need root on Linux, since the drive is a file system in a file. Photos are random bytes.
"""

import multiprocessing
import os
import random
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import contextmanager
from pathlib import Path

from tests.benchmarks.measuring import Scoreboard
from tests.drive_copies import add_photos, holdings
from whaledesk._errors import WhaledeskError
from whaledesk.catalogue.storage.drive_copy.copying import copy_to
from whaledesk.catalogue.storage.drive_copy.restoring import find_copy, restore_copy
from whaledesk.catalogue.storage.store import Catalogue


def copier(folder, drive, started):
    started.set()
    try:
        copy_to(folder, drive)
    except WhaledeskError:
        sys.exit(3)


def start_copy(folder, drive):
    context = multiprocessing.get_context("forkserver" if sys.platform == "linux" else "spawn")
    if sys.platform == "linux":
        context.set_forkserver_preload(["tests.drive_copies", "whaledesk.catalogue.storage.drive_copy.restoring"])
    started = context.Event()
    process = context.Process(target=copier, args=(folder, drive, started))
    process.start()
    assert started.wait(600)
    return process


def restored(scratch, drive):
    """The records that a new machine gets, after checking every photo's hash."""
    target = scratch / "new machine"
    shutil.rmtree(target, ignore_errors=True)
    result = restore_copy(target, *find_copy(target, drive))
    Catalogue(target)
    records, faults = holdings(target)
    assert (faults, result.warnings) == ([], [])
    return records


def trial(scratch, drive, accident, times, photos=12, size=60_000):
    """Each time a day is added, and its copy meets the accident. Counts which day the copy then restored to."""
    catalogue, chance, outcomes = Catalogue.create(scratch / "catalogue"), random.Random(1), Counter()
    for day in (-2, -1):
        add_photos(catalogue, photos, day - 1000, size)
        process, start = start_copy(catalogue.folder, drive), time.perf_counter()
        process.join()
        takes = time.perf_counter() - start
    for day in range(times):
        before = holdings(catalogue.folder)[0]
        add_photos(catalogue, photos, day, size)
        after = holdings(catalogue.folder)[0]
        accident(lambda: start_copy(catalogue.folder, drive), chance.random(), takes)
        outcomes[{before: "the day before", after: "the new day"}[restored(scratch, drive)]] += 1
        start = time.perf_counter()
        copy_to(catalogue.folder, drive)
        takes = max(takes, time.perf_counter() - start)
        assert restored(scratch, drive) == after
        assert not list(drive.rglob("*.partial"))
    return outcomes


def kill(start, share, takes):
    process = start()
    time.sleep(share * takes)
    process.kill()
    process.join()


class Stick:
    """A small drive whose contents are a file."""

    def __init__(self, scratch):
        self.image, self.top = scratch / "stick.img", scratch / "stick"
        self.top.mkdir()
        with self.image.open("wb") as file:
            file.truncate(96 * 2**20)
        subprocess.run(["mkfs.ext4", "-q", "-m0", "-N8192", self.image], check=True)
        self.plug_in()

    def plug_in(self):
        subprocess.run(["mount", "-o", "loop", self.image, self.top], check=True)

    def take_out(self):
        subprocess.run(["umount", "--lazy", self.top], check=True)

    def fill(self, start, share, takes):
        """While the copy runs, and so after it has looked for room."""
        process = start()
        time.sleep(share * takes)
        subprocess.run(["fallocate", "-l", "1G", self.top / "ballast"], capture_output=True)
        process.join()
        assert process.exitcode in (0, 3)
        (self.top / "ballast").unlink(missing_ok=True)

    def vanish(self, start, share, takes):
        """The program runs on, and finds the drive's folder empty."""
        process = start()
        time.sleep(share * takes)
        self.take_out()
        process.join()
        left = list(self.top.iterdir())
        self.plug_in()
        assert process.exitcode in (0, 3) and not left

    def pull(self, start, share, takes):
        """Whatever had not been flushed to the drive is lost."""
        kill(start, share, takes)
        held = self.image.read_bytes()
        self.take_out()
        self.image.unlink()
        self.image.write_bytes(held)
        self.plug_in()


@contextmanager
def scratch_folder():
    with tempfile.TemporaryDirectory() as name:
        yield Path(name)


def accidents():
    with scratch_folder() as scratch:
        print("Killed:", dict(trial(scratch, scratch / "drive", kill, 30)))
    if sys.platform != "linux" or os.geteuid():
        print("The drive was NOT filled or pulled: that needs root on Linux.")
        return
    for title, name in (("Filled", "fill"), ("Gone from its folder", "vanish"), ("Pulled, unflushed", "pull")):
        with scratch_folder() as scratch:
            stick = Stick(scratch)
            try:
                print(f"{title}:", dict(trial(scratch, stick.top, getattr(stick, name), 30)), flush=True)
            finally:
                stick.take_out()


def speed():
    """The old photos are tiny, to spare the disk. A copy reads only their names, and a few hundred in turn."""
    board = Scoreboard()
    for held in (500, 50_000):
        with scratch_folder() as scratch:
            catalogue = Catalogue.create(scratch / "catalogue")
            for day in range(held // 500):
                add_photos(catalogue, 500, day, 200)
            megabytes = (catalogue.folder / "catalogue.sqlite").stat().st_size / 1e6
            print(f"{held:,} photos, with {megabytes:.0f} MB of records")
            for title, count in (("The first copy", 0), ("Nothing new", 0), *(("A day of", n) for n in (1, 150, 1500))):
                if count:
                    add_photos(catalogue, count, -1000 - count, 1_000_000)
                start, cpu = time.perf_counter(), time.process_time()
                done = copy_to(catalogue.folder, scratch / "drive")
                note = f"{time.process_time() - cpu:.2f} CPU s, {done.written / 1e6:,.0f} MB written"
                title += f" {count:,} photos of 1 MB" if count else ""
                board.add(f"  {title}", time.perf_counter() - start, "s", note=note)


if __name__ == "__main__":
    for part in sys.argv[1:] or ("accidents", "speed"):
        {"accidents": accidents, "speed": speed}[part]()
