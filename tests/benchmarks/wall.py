"""python -m tests.benchmarks.wall CATALOGUE: how soon a screen of the wall is there, with every photo on it painted.

Use a copy of a simulated catalogue, since this empties its cache of thumbnails. It is gone through twice, each time in
a new process: first with only the originals on disk, and then with the thumbnails that the first time left.
"""

import os
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.benchmarks.measuring import Scoreboard, close_window, open_window, peak_megabytes, settle

TARGET, LOOK = 100, 1.3  # milliseconds for a screen; and the seconds for which a person looks at one


def measure_wall(application, window, board, target=TARGET):
    """The window has a catalogue open, and has not shown Whales yet. A time runs until no photo is left to paint."""
    from PySide6.QtCore import Qt
    from PySide6.QtGui import QImage
    from PySide6.QtTest import QTest

    from whaledesk.catalogue.queries.whale_filter import WhaleFilter

    workspaces, context, rng = window.workspaces, window.workspaces.context, random.Random(1)

    def wall():
        return workspaces.workspace("Whales").wall

    def is_painted():
        view = wall().view
        pictures = [tile.picture for tile in map(view.tile, view.rows_in_view()) if tile.picture]
        return pictures and all(isinstance(context.pictures.get(each, view.picture_size), QImage) for each in pictures)

    def timed(name, actions):
        clock, processor = [], []
        for action in actions:
            resume = time.perf_counter() + LOOK
            settle(application, window, lambda resume=resume: time.perf_counter() > resume)
            start = time.perf_counter(), time.thread_time()
            action()
            wall().view.viewport().update()
            settle(application, window, lambda: not wall().view.blanks, rest=0.001)
            application.processEvents()
            clock.append(1000 * (time.perf_counter() - start[0]))
            processor.append(1000 * (time.thread_time() - start[1]))
            assert is_painted(), name
        usual = f"median {statistics.median(clock):.0f}; {max(processor):.0f} in the window's thread"
        note = f"slowest of {len(clock)}; {usual}"
        board.add(name, max(clock), "ms", target, note if clock[1:] else f"{processor[0]:.0f} in the window's thread")

    settle(application, window)
    begun = time.perf_counter() + LOOK
    timed("The first screen, from the click in the sidebar", [lambda: workspaces.go("Whales")])
    settle(application, window, lambda: wall().bar.index is not None)
    board.add("  until the filters can be used", 1000 * (time.perf_counter() - begun), "ms")
    view, bar = wall().view, wall().bar
    scroll = view.verticalScrollBar()
    timed("The next screen, by Page Down", [lambda: QTest.keyClick(view, Qt.Key.Key_PageDown)] * 10)
    timed("Any screen, by the scroll bar", [lambda: scroll.setValue(rng.randrange(scroll.maximum()))] * 10)
    regions, years = sorted(bar.index.whereabouts.regions), bar.index.whereabouts.years
    filters = [
        WhaleFilter(pigmentation=frozenset({4, 5})),
        WhaleFilter(regions=frozenset(regions[:1])),
        WhaleFilter(years=(years[-2], years[-1])),
        WhaleFilter("", frozenset({1}), frozenset({"unknown"}), frozenset(regions[1:4]), (years[3], years[4])),
        *(WhaleFilter(search) for search in ("12", "na123", "7")),
    ]
    timed("The screen after a filter or a search", [lambda each=each: bar.set_filter(each) for each in filters])
    bar.set_filter(WhaleFilter())
    timed("The screen in another order", [lambda n=n: wall().order.setCurrentIndex(n) for n in (1, 2, 3, 4, 0)])


def measure_filters(application, window, board):
    """The filters of the Sightings table: reading a column for the first time, and then changing its filter."""
    from whaledesk.catalogue.queries.column_filter import Rule

    window.workspaces.go("Sightings")
    settle(application, window)
    table = window.workspaces.workspace("Sightings").table
    sections = {column.key: n for n, column in enumerate(table.model.columns)}
    first, again, pauses = [], [], []
    for key, rules in (
        ("date", [Rule(low="1990"), Rule(low="1995", high="2011-06")]),
        ("latitude", [Rule(low=20.0), Rule(low=40.0)]),
        ("whale", [Rule(words="1"), Rule(words="12")]),
        ("region", [Rule(hidden=frozenset({""})), Rule(words="i")]),
    ):
        for rule, times in zip(rules, (first, again), strict=True):
            start = time.perf_counter()
            table.filters.set_rule(sections[key], rule)
            pauses.append(settle(application, window))
            window.repaint()
            times.append(1000 * (time.perf_counter() - start))
    board.add("Sightings: a column's first filter, read on a worker", max(first), "ms", note="slowest of 4")
    board.add("Sightings: changing a filter", max(again), "ms", TARGET, "slowest of 4")
    board.add("Sightings: longest pause of the window meanwhile", 1000 * max(pauses), "ms", 500)


def _visit(folder, thumbnails):
    board = Scoreboard()
    application, window = open_window()
    window.open_folder(folder)
    measure_wall(application, window, board, TARGET if thumbnails else None)
    if thumbnails:
        measure_filters(application, window, board)
    board.add("Peak memory", peak_megabytes(), "MB", 1000)
    close_window(application, window)
    board.finish()


def main(folder):
    shutil.rmtree(folder / "cache" / "320", ignore_errors=True)
    missed = 0
    for state, title in (("originals", "With no thumbnails yet"), ("thumbnails", "With thumbnails on disk")):
        print(title, flush=True)
        with tempfile.TemporaryDirectory() as home:
            command = [sys.executable, "-m", __spec__.name, str(folder), state]
            missed |= subprocess.call(command, env=os.environ | {"WHALEDESK_HOME": home})
    sys.exit(missed)


if __name__ == "__main__":
    if len(sys.argv) == 2:
        main(Path(sys.argv[1]))
    else:
        _visit(Path(sys.argv[1]), sys.argv[2] == "thumbnails")
