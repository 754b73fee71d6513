"""python -m tests.benchmarks.crashes [KILLS]: kill an import, a merge and a migration at random moments."""

import multiprocessing
import random
import shutil
import sqlite3
import sys
import tempfile
import time
from collections import Counter
from contextlib import closing
from pathlib import Path

from tests.helpers import import_file
from tests.photographs import import_photos, photograph
from whaledesk._resources import bundled
from whaledesk.catalogue import schema, upgrade
from whaledesk.catalogue.check import find_problems
from whaledesk.catalogue.store import Catalogue
from whaledesk.exchange.stations.field_copy import make_field_copy
from whaledesk.exchange.stations.merging import merge_parcel
from whaledesk.exchange.stations.parcel import hand_back

ROWS, JOURNAL = 3000, "catalogue.sqlite-journal"
# No release has needed a migration yet, so this one stands in. It rewrites a table, as most would.
MIGRATION = f"""from alembic import op
import sqlalchemy as sa
revision, down_revision = "9000", "{schema.FORMAT}"
def upgrade():
    with op.batch_alter_table("sighting", recreate="always") as table:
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


def work(kind, folder, started):
    started.set()
    if kind == "import":
        import_file(Catalogue(folder / "victim"), folder / "new.csv")
    elif kind == "merge":
        merge_parcel(Catalogue(folder / "victim"), folder / "work.whalework")
    else:
        later_release(folder)
        Catalogue(folder / "victim")
    time.sleep(0.01)  # so that some kills fall just after the commit


def state(folder):
    with closing(sqlite3.connect(folder / "catalogue.sqlite")) as database:
        layout = database.execute("SELECT name, sql FROM sqlite_master ORDER BY 1").fetchall()
        counts = [database.execute(f"SELECT count(*) FROM {name}").fetchone() for name in schema.metadata.tables]
        return layout, counts, database.execute("SELECT * FROM alembic_version").fetchall()


def attempt(context, kind, folder, after=None):
    """Do the work on a fresh copy, and kill it after so many seconds. Returns how long it ran."""
    shutil.rmtree(folder / "victim", ignore_errors=True)
    shutil.copytree(folder / "start", folder / "victim")
    process = context.Process(target=work, args=(kind, folder, started := context.Event()))
    process.start()
    assert started.wait(120)
    # A migration is mostly its backup, so its clock starts with its first write.
    while kind == "migration" and process.is_alive() and not (folder / "victim" / JOURNAL).exists():
        time.sleep(0.0005)
    start = time.perf_counter()
    process.join(after)
    assert process.exitcode in (None, 0)
    process.kill()
    process.join()
    return time.perf_counter() - start, process.exitcode != 0


def trial(folder, kills, seed=1):
    """Counts of (work, what the catalogue held, whether a transaction was under way)."""
    prepare(folder)
    context = multiprocessing.get_context("forkserver" if sys.platform == "linux" else "spawn")
    if sys.platform == "linux":
        context.set_forkserver_preload(
            [
                "alembic.command",
                "tests.photographs",
                "whaledesk.exchange.stations.merging",
                "tests.helpers",
                "whaledesk.catalogue.check",
            ]
        )
    rng, none, whole, seconds, outcomes = random.Random(seed), state(folder / "start"), {}, {}, Counter()
    while outcomes.total() < kills:
        kind = ("import", "merge", "migration")[outcomes.total() % 3]
        if kind not in whole:
            seconds[kind], whole[kind] = attempt(context, kind, folder)[0], state(folder / "victim")
        if not attempt(context, kind, folder, rng.uniform(0, seconds[kind]))[1]:
            continue
        midway = (folder / "victim" / JOURNAL).exists()
        release = upgrade.bundled, schema.FORMAT
        try:
            held = {True: "none", False: "all" if state(folder / "victim") == whole[kind] else "PART"}
            held = held[state(folder / "victim") == none]
            if kind == "migration":
                later_release(folder)
            assert find_problems(Catalogue(folder / "victim")) == []
        finally:
            upgrade.bundled, schema.FORMAT = release
        outcomes[kind, held, midway] += 1
    return outcomes


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        found = trial(Path(scratch), int(sys.argv[1]) if sys.argv[1:] else 100)
    for (kind, held, midway), count in sorted(found.items()):
        print(f"{kind:<10} held {held:<5}{'killed while writing' if midway else '':<22}{count:>4}")
    sys.exit(any(held == "PART" for _, held, _ in found))
