"""Searching, auditing and the window, with 50,000 indexed flukes and 400,000 sightings.

    python -m tests.benchmarks.ocean [FOLDER] [--kept FOLDER] [--only search|audit|window]

The catalogue is simulated (see ocean_catalogue.py) and takes 3 GB. It is made in FOLDER unless it is there already, and
the window's part gives verdicts in it. `--kept` keeps the real photos' descriptions for the next run.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.benchmarks.measuring import Scoreboard, close_window, open_window, peak_megabytes, settle

TRUTH = "simulated.json"


def timed(work):
    """What it returns, and its seconds by the clock and of the processor."""
    clock, processor = time.perf_counter(), time.process_time()
    return work(), time.perf_counter() - clock, time.process_time() - processor


def opened(folder, board):
    from whaledesk.catalogue.photos.fluke_index import FlukeIndex
    from whaledesk.catalogue.storage.store import Catalogue

    catalogue = Catalogue(folder)
    index = FlukeIndex(catalogue)
    _, clock, processor = timed(index.update)
    board.add(f"Opening the index of {len(index.gallery):,} flukes", clock, "s", note=f"{processor:.1f} CPU s")
    return catalogue, index, json.loads((folder / TRUTH).read_text(encoding="utf-8"))


def search(folder, board):
    """Each fluke of the queue among all the numbered ones, as a review searches for it."""
    from whaledesk.catalogue.photos.evidence import evidence_by

    catalogue, index, truth = opened(folder, board)
    numbered = {photo for photo, animal in index.gallery.photos().items() if animal > 0}
    numbered -= set(map(int, truth["queue"]))  # the window's part may have numbered some
    with catalogue.read() as connection:
        queue = evidence_by(connection, "id", map(int, truth["queue"]))

    def ranked(photos, top=10):
        return index.search(map(index.fluke, photos)).rank(numbered, top)

    def place(photo, ranking):
        ids = [each.photo for each in ranking.candidates[:10]]
        with catalogue.read() as connection:
            whales = {each.id: each.whale for each in evidence_by(connection, "id", ids)}
        return next((n for n, id in enumerate(ids, 1) if whales[id] == truth["queue"][str(photo.id)]), 99)

    rankings, clock, processor = zip(*(timed(lambda photo=photo: ranked([photo])) for photo in queue), strict=True)
    for name, summary in (("The middle query", statistics.median), ("The slowest query", max)):
        board.add(f"{name} of {len(queue)}", summary(clock), "s", 0.2, f"{summary(processor):.3f} CPU s")
    board.add("  queries that took over 0.2 s", sum(each > 0.2 for each in clock), "")
    threes = [timed(lambda n=n: ranked(queue[n : n + 3]))[1] for n in range(0, 60, 3)]
    board.add("The middle query of three photos together", statistics.median(threes), "s")
    known = [(photo, each) for photo, each in zip(queue, rankings, strict=True) if truth["queue"][str(photo.id)]]
    missed = [photo for photo, ranking in known if place(photo, ranking) > 1]
    board.add(f"Known whales that were not first, of {len(known)}", len(missed), "")
    found = sum(place(photo, ranked([photo], len(numbered))) == 1 for photo in missed)
    board.add("  that an exhaustive search has first", found, "")


def audit(folder, board):
    from whaledesk.catalogue.photos.fluke_audit import audit_flukes
    from whaledesk.catalogue.review.identity import merge_whales

    catalogue, index, truth = opened(folder, board)
    whole, clock, processor = timed(lambda: audit_flukes(catalogue, index, afresh=True))
    board.add(f"A whole audit of {whole.searched:,} flukes", clock / 60, "min", 60, f"{processor / 60:.1f} CPU min")
    planted = set(map(frozenset, truth["doubles"]))
    doubles = [each for each in whole.findings if {each.own.whale, each.other.whale} in planted]
    found = len({frozenset((each.own.whale, each.other.whale)) for each in doubles})
    board.add(f"  whales under two numbers found, of {len(planted)} planted", found, "")
    board.add("  other findings", len(whole.findings) - len(doubles), "")
    for each in [each for each in doubles if each.kind == "double"][:50]:
        merge_whales(catalogue, each.own.whale_id, each.other.whale_id)
    again, clock, processor = timed(lambda: audit_flukes(catalogue, index))
    board.add(f"The next audit, after 50 merges: {again.searched} flukes", clock, "s", note=f"{processor:.1f} CPU s")
    for _ in range(50):
        catalogue.undo()
    board.add("Peak memory of the audit", peak_megabytes(), "MB")


def window(folder, board):
    from PySide6.QtWidgets import QPushButton

    from tests.benchmarks.next_pair import measure_next_pair
    from tests.benchmarks.wall import measure_wall

    application, main = open_window()
    main.open_folder(folder)
    # The wall is measured as it is from the second visit on. Its own benchmark has the first visit too.
    measure_wall(application, main, board, 100 if (folder / "cache" / "320").is_dir() else None)
    measure_next_pair(application, main, board)
    for name in ("Sightings", "Photos", "Map", "Review"):
        main.workspaces.go(name)
        settle(application, main)
    if (folder / "cache" / "audit.sqlite").is_file():
        review = main.workspaces.workspace("Review")
        review.tabs.setCurrentWidget(review.audit)
        next(each for each in review.audit.findChildren(QPushButton) if each.text() == "Audit this catalogue").click()
        board.add("Longest pause of the window during the next audit", settle(application, main), "s")
    board.add("Peak memory of the window", peak_megabytes(), "MB", 1000)
    close_window(application, main)


def main():
    parts = {part.__name__: part for part in (search, audit, window)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--kept", type=Path)
    parser.add_argument("--only", choices=parts)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder, os.environ["WHALEDESK_HOME"] = options.folder or Path(scratch, "ocean"), scratch
        if not (folder / TRUTH).is_file():
            from tests.benchmarks.ocean_catalogue import build

            (folder / TRUTH).write_text(json.dumps(build(folder, options.kept)), encoding="utf-8")
        elif options.only:
            parts[options.only](folder, board := Scoreboard())
            board.finish()
        # Each part has a process of its own, so that no other counts for its memory.
        command = [sys.executable, "-m", __spec__.name, str(folder), "--only"]
        sys.exit(max([subprocess.call([*command, name]) for name in parts if options.only in (None, name)]))


if __name__ == "__main__":
    main()
