"""python -m tests.benchmarks.crashes [KILLS]: kill imports, a merge and the migration at random moments."""

import filecmp
import multiprocessing
import random
import shutil
import sys
import tempfile
import time
import zipfile
from collections import Counter
from pathlib import Path

from tests.helpers import import_file, query
from tests.photographs import import_photos, photograph
from whaledesk._files import write_whole
from whaledesk.catalogue.day.reading import read_day
from whaledesk.catalogue.storage.check import find_problems
from whaledesk.catalogue.storage.database import DATABASE, open_engine, raw, transaction
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.demo.card import DAY, card_files
from whaledesk.exchange.photos.card_import import import_card, skim_card
from whaledesk.exchange.photos.photo_plan import PhotoOptions, plan_photos
from whaledesk.exchange.stations.field_copy import make_field_copy
from whaledesk.exchange.stations.merging import merge_parcel
from whaledesk.exchange.stations.parcel import hand_back

ROWS, JOURNAL = 3000, "catalogue.sqlite-journal"
FIRST_FORMAT = Path(__file__).parents[1] / "formats" / "0001.zip"
VARYING = ("uuid", "made_at", "imported_at", "content")
# A kill falls at random within one of these spans. The commit is brief, and is where harm could be done.
SPANS = (
    ("overwrite", "commit"),
    ("journal", "overwrite"),
    ("commit", "finish"),
    ("overwrite", "commit"),
    ("start", "finish"),
)
# By whether the database's file had changed, and whether there was a journal.
STAGES = {
    (False, False): "before writing",
    (False, True): "within the transaction",
    (True, True): "while the database was being overwritten",
    (True, False): "after the commit",
}


def prepare(folder):
    for name, year in (("old", 2010), ("new", 2020)):
        rows = (f"W{n % 700},{year + n // 700}-03-{1 + n % 28:02d}" for n in range(ROWS))
        (folder / f"{name}.csv").write_text("\n".join(["id,date", *rows]))
    start = Catalogue.create(folder / "start")
    import_file(start, folder / "old.csv")
    make_field_copy(start, folder / "field", "Reef")
    station = Catalogue(folder / "field")
    import_file(station, folder / "new.csv")
    import_photos(station, *(photograph(folder / f"{n}.jpg", f"2025-03-01 {n:02d}:00:00") for n in range(12)))
    hand_back(station, folder / "work.whalework")
    shutil.rmtree(start.folder / "backups")
    with zipfile.ZipFile(FIRST_FORMAT) as archive:
        archive.extractall(folder / "first")


def origin(kind, folder):
    return folder / "first" / "Simulated" if kind == "migration" else folder / "start"


def work(kind, folder, started, finished):
    started.set()
    if kind == "import":
        import_file(Catalogue(folder / "victim"), folder / "new.csv")
    elif kind == "merge":
        merge_parcel(Catalogue(folder / "victim"), folder / "work.whalework")
    else:
        Catalogue(folder / "victim")
    finished.set()
    time.sleep(120)  # as a window stays open


def state(folder):
    """Every table and every value, but for those that differ from run to run. The program's own opening recovers."""
    with transaction(open_engine(folder / DATABASE), folder, write=False) as connection:
        ask = raw(connection).execute
        # Alembic writes a table's constraints in no fixed order.
        layout = ask("SELECT name, sql FROM sqlite_master ORDER BY 1")
        found = {"layout": [(name, sorted((sql or "").replace(",", " ").split())) for name, sql in layout]}
        for (table,) in ask("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall():
            columns = [row[1] for row in ask(f"PRAGMA table_info({table})") if row[1] not in VARYING]
            found[table] = ask(f"SELECT {', '.join(columns)} FROM {table} ORDER BY 1").fetchall()
        return found


def attempt(context, kind, folder, moment=None, delay=0.0):
    """Work on a fresh copy, and kill it so long after a moment. Returns when each moment came, in seconds."""
    victim = folder / "victim"
    shutil.rmtree(victim, ignore_errors=True)
    shutil.copytree(origin(kind, folder), victim)
    untouched, started, finished = (victim / DATABASE).stat().st_mtime_ns, context.Event(), context.Event()
    signs = {
        "start": lambda: True,
        "journal": (victim / JOURNAL).exists,
        "overwrite": lambda: (victim / DATABASE).stat().st_mtime_ns != untouched,
        "commit": lambda: not (victim / JOURNAL).exists(),
        "finish": finished.is_set,
    }
    process, times = context.Process(target=work, args=(kind, folder, started, finished)), {}
    process.start()
    assert started.wait(600)
    for name, has_come in signs.items():
        while not has_come() and not finished.is_set():
            assert process.is_alive()
            time.sleep(0.0002)
        times[name] = time.perf_counter()
        if name == moment:
            time.sleep(delay)
            break
    process.kill()
    process.join()
    return times


def stage(kind, folder):
    """How far the work had come, from the files that the kill left."""
    changed = not filecmp.cmp(origin(kind, folder) / DATABASE, folder / "victim" / DATABASE, shallow=False)
    return STAGES[changed, (folder / "victim" / JOURNAL).exists()]


def trial(folder, kills, seed=1):
    """Counts of (work, the stage that it was killed in, what the catalogue then held)."""
    prepare(folder)
    context = multiprocessing.get_context("forkserver" if sys.platform == "linux" else "spawn")
    if sys.platform == "linux":
        context.set_forkserver_preload(
            [
                "alembic.command",
                "tests.helpers",
                "tests.photographs",
                "whaledesk.exchange.stations.merging",
                "whaledesk.catalogue.storage.check",
            ]
        )
    rng, whole, times, outcomes = random.Random(seed), {}, {}, Counter()
    for number in range(kills):
        kind = ("import", "merge", "migration")[number % 3]
        none = state(origin(kind, folder))
        if kind not in whole:
            times[kind], whole[kind] = attempt(context, kind, folder), state(folder / "victim")
            assert whole[kind] != none
        first, last = SPANS[number // 3 % len(SPANS)]
        attempt(context, kind, folder, first, rng.uniform(0, times[kind][last] - times[kind][first]))
        reached, found = stage(kind, folder), state(folder / "victim")
        assert [text for text in find_problems(Catalogue(folder / "victim")) if not text.startswith("Whale")] == []
        if kind == "migration":  # opening it has just migrated it, if the kill had left it as it was
            assert state(folder / "victim") == whole[kind]
        outcomes[kind, reached, "none" if found == none else "all" if found == whole[kind] else "PART"] += 1
    return outcomes


def bring_in(folder, started=None):
    catalogue = Catalogue(folder / "victim")
    plan = plan_photos(skim_card(catalogue, [folder / "card"]), PhotoOptions(stack=True), ())
    if started:
        started.set()
    return import_card(catalogue, plan)


def card_trial(folder, kills, seed=1):
    """A card commits as it goes, so what counts is that importing it again ends with the very same stacks."""

    def stacks():
        with Catalogue(folder / "victim").read() as connection:
            found = read_day(connection, DAY).stacks
            return sorted((each.subject, [frame.picture.key for frame in each.frames]) for each in found)

    for name, content in card_files(1).items():
        if name.endswith(".jpg"):
            write_whole(folder / "card" / name, content)
    Catalogue.create(folder / "victim")
    began = time.perf_counter()
    bring_in(folder)
    took, whole, rng, outcomes = time.perf_counter() - began, stacks(), random.Random(seed), Counter()
    context = multiprocessing.get_context("spawn")
    for _ in range(kills):
        shutil.rmtree(folder / "victim")
        victim, started = Catalogue.create(folder / "victim"), context.Event()
        process = context.Process(target=bring_in, args=(folder, started))
        process.start()
        assert started.wait(600)
        time.sleep(rng.uniform(0, took))
        process.kill()
        process.join()
        reached = "with some photos recorded" if query(victim, "SELECT 1 FROM photo") else "before any was recorded"
        assert find_problems(victim) == []
        outcomes[
            "card", f"{reached}, then resumed", "all" if bring_in(folder).safe and stacks() == whole else "PART"
        ] += 1
    return outcomes


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 100
    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryDirectory() as other:
        found = trial(Path(scratch), count) + card_trial(Path(other), count // 10)
    for (kind, reached, held), count in sorted(found.items()):
        print(f"{kind:<11}{reached:<46}held {held:<5}{count:>4}")
    sys.exit(any(held == "PART" for *_, held in found))
