"""What the benchmarks share."""

import os
import statistics
import sys
import time

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")


def median_seconds(work, repeats=5, clock=time.process_time):
    times = []
    for _ in range(repeats):
        start = clock()
        work()
        times.append(clock() - start)
    return statistics.median(times)


def peak_megabytes():
    if sys.platform == "win32":
        return float("nan")
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


class Scoreboard:
    def __init__(self):
        self.missed = False

    def add(self, name, value, unit, target=None, note=""):
        over = target is not None and value > target
        self.missed |= over
        goal = "" if target is None else f"target {target:g}{' MISSED' if over else ''}"
        print(f"{name:<58}{value:>9.3f} {unit:<6} {goal:<20}{note}", flush=True)

    def finish(self):
        sys.exit(int(self.missed))


def open_window():
    from PySide6.QtWidgets import QApplication

    from whaledesk.ui.shell.window import MainWindow

    application = QApplication.instance() or QApplication([])
    window = MainWindow()
    window.resize(1366, 730)
    window.show()
    return application, window


def settle(application, window, until=None, rest=0.002):
    """Run the event loop until the window's work is done. Returns its longest pause, in seconds."""
    longest, last = 0.0, time.perf_counter()
    limit = last + 3600
    while True:
        application.processEvents()
        now = time.perf_counter()
        longest, last = max(longest, now - last), now
        if until() if until else window.workspaces.context.tasks.idle:
            return longest
        assert now < limit, "The window never got there."
        time.sleep(rest)


def close_window(application, window):
    from PySide6.QtCore import QEvent

    window.close()
    window.deleteLater()
    application.sendPostedEvents(None, QEvent.Type.DeferredDelete)
