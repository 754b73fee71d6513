"""python -m tests.benchmarks.crashes [KILLS]: kill an import, a merge and a migration at random moments."""

import filecmp
import multiprocessing
import random
import shutil
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from tests.helpers import import_file
from tests.photographs import import_photos, photograph
from whaledesk._resources import bundled
from whaledesk.catalogue.storage import schema, upgrade
from whaledesk.catalogue.storage.check import find_problems
from whaledesk.catalogue.storage.database import DATABASE, open_engine, raw, transaction
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.exchange.stations.field_copy import make_field_copy
from whaledesk.exchange.stations.merging import merge_parcel
from whaledesk.exchange.stations.parcel import hand_back

ROWS, JOURNAL = 3000, "catalogue.sqlite-journal"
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
# No release has needed a migration yet, so this one stands in. It rewrites a table, as most would.
MIGRATION = f"""from alembic import op
import sqlalchemy as sa
revision, down_revision = "9000", "{schema.FORMAT}"
def upgrade():
    with op.batch_alter_table("sighting", recreate="always", table_kwargs=dict(sqlite_autoincrement=True)) as table:
        table.add_column(sa.Column("colour", sa.Text))
    op.execute("UPDATE sighting SET colour = 'black'")
"""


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
    (shutil.copytree(bundled("migrations"), folder / "migrations") / "versions" / "9000.py").write_text(MIGRATION)


def later_release(folder):
    upgrade.bundled, schema.FORMAT = lambda _: folder / "migrations", "9000"


def work(kind, folder, started, finished):
    if kind == "migration":
        later_release(folder)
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
    shutil.copytree(folder / "start", victim)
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
    assert started.wait(120)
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


def stage(folder):
    """How far the work had come, from the files that the kill left."""
    changed = not filecmp.cmp(folder / "start" / DATABASE, folder / "victim" / DATABASE, shallow=False)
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
    rng, none, whole, times, outcomes = random.Random(seed), state(folder / "start"), {}, {}, Counter()
    for number in range(kills):
        kind = ("import", "merge", "migration")[number % 3]
        if kind not in whole:
            times[kind], whole[kind] = attempt(context, kind, folder), state(folder / "victim")
            assert whole[kind] != none
        first, last = SPANS[number // 3 % len(SPANS)]
        attempt(context, kind, folder, first, rng.uniform(0, times[kind][last] - times[kind][first]))
        reached, found = stage(folder), state(folder / "victim")
        release = upgrade.bundled, schema.FORMAT
        try:
            if kind == "migration":
                later_release(folder)
            assert find_problems(Catalogue(folder / "victim")) == []
        finally:
            upgrade.bundled, schema.FORMAT = release
        outcomes[kind, reached, "none" if found == none else "all" if found == whole[kind] else "PART"] += 1
    return outcomes


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        found = trial(Path(scratch), int(sys.argv[1]) if sys.argv[1:] else 100)
    for (kind, reached, held), count in sorted(found.items()):
        print(f"{kind:<11}{reached:<46}held {held:<5}{count:>4}")
    sys.exit(any(held == "PART" for *_, held in found))
