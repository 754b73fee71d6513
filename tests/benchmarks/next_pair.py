"""python -m tests.benchmarks.next_pair CATALOGUE: how long a reviewer waits for the next pair of photos.

It gives verdicts, so run it on a copy. Each step is timed from the key to the painted photos.
"""

import itertools
import os
import statistics
import sys
import tempfile
import time
from pathlib import Path

from tests.benchmarks.measuring import Scoreboard, close_window, open_window, peak_megabytes, settle

# How long a reviewer looks at a pair, and at a sighting. They vary, so that some keys meet background work.
PAIR_SECONDS, SIGHTING_SECONDS = (1.0, 1.6, 2.2), (3.0, 1.6, 2.2)


def measure_next_pair(application, window, board, repeats=8):
    """The open catalogue needs four times `repeats` flukes in its queue. Its rules become those of a lone reviewer."""
    from PySide6.QtCore import Qt
    from PySide6.QtTest import QTest

    from whaledesk.catalogue.review.policy import change_policy

    context = window.workspaces.context
    context.edit(lambda catalogue: change_policy(catalogue, alone=True))
    window.activateWindow()
    window.workspaces.go("Review", "Matches")
    panel = window.workspaces.workspace("Review").matching
    settle(application, window, lambda: panel.case and context.tasks.idle and context.indexer.tasks.idle)

    turns = itertools.count()

    def press(key):
        QTest.keyClick(application.focusWidget(), key)

    def rest(seconds):
        until = time.perf_counter() + seconds
        settle(application, window, lambda: time.perf_counter() > until)

    def pair_shown():
        return panel.case and panel.comparison.left.image() and panel.comparison.right.image()

    def grid_shown():
        wall = panel.grid.wall
        tiles = [wall.tile(row) for row in wall.rows_in_view()]
        return all([context.pictures.get(tile.picture, wall.picture_size) for tile in tiles])  # noqa: C419 asks for all

    def timed(key, pauses, shown=pair_shown):
        """A verdict that whaledesk questions is timed from its second press."""
        rest(pauses[next(turns) % len(pauses)])
        before = panel.case.review_id, panel.pair.position, len(panel.case.decided), panel.in_grid
        for _ in range(2):
            start, used = time.perf_counter(), time.process_time()
            press(key)
            if "again" not in panel.warning.text:
                break
            rest(0.3)
        settle(application, window, shown, rest=0.001)
        application.processEvents()  # which paints the last photo to arrive
        taken = 1000 * (time.perf_counter() - start), 1000 * (time.process_time() - used)
        assert before != (panel.case.review_id, panel.pair.position, len(panel.case.decided), panel.in_grid)
        return taken

    def report(name, times, target=100):
        clock, processor = zip(*times, strict=True)
        note = f"median {statistics.median(clock):.0f} ms of {len(clock)}; CPU {statistics.median(processor):.0f}"
        board.add(name, max(clock), "ms", target, f"{note} ms, at most {max(processor):.0f}")

    report("Slowest next candidate, after Different", [timed(Qt.Key.Key_D, PAIR_SECONDS) for _ in range(2 * repeats)])
    for name, key in (("Same", Qt.Key.Key_S), ("New whale", Qt.Key.Key_N), ("Unmatchable", Qt.Key.Key_X)):
        report(f"Slowest next sighting, after {name}", [timed(key, SIGHTING_SECONDS) for _ in range(repeats)])
    press(Qt.Key.Key_O)
    report("Slowest next candidate, with the overlay", [timed(Qt.Key.Key_D, PAIR_SECONDS) for _ in range(repeats)])
    press(Qt.Key.Key_O)
    report("Opening the grid", [timed(Qt.Key.Key_G, SIGHTING_SECONDS, grid_shown)], None)
    screens = [timed(Qt.Key.Key_R, SIGHTING_SECONDS, grid_shown) for _ in range(repeats)]
    report("Slowest next screen of the grid, after Rule out", screens)
    press(Qt.Key.Key_G)


def main():
    with tempfile.TemporaryDirectory() as home:
        os.environ["WHALEDESK_HOME"] = home
        board, (application, window) = Scoreboard(), open_window()
        window.open_folder(Path(sys.argv[1]))
        measure_next_pair(application, window, board)
        board.add("Peak memory", peak_megabytes(), "MB", 1000)
        close_window(application, window)
    board.finish()


if __name__ == "__main__":
    main()
