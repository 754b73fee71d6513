"""python -m tests.benchmarks.report_speed: from the click on Abundance report to its PDF on the screen."""

import os
import tempfile
import time
from pathlib import Path

from tests.benchmarks.measuring import Scoreboard, close_window, open_window, peak_megabytes, settle
from tests.shared_data import BERMUDA_SHEET, POPULATIONS
from whaledesk.exchange.sheets.importing.plan import import_files
from whaledesk.exchange.sheets.options import ImportOptions

SHEETS = {"Bermuda": (BERMUDA_SHEET, 10), "Right whales": (POPULATIONS / "right_whales" / "histories.csv", 20)}


def main():
    board = Scoreboard()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["WHALEDESK_HOME"] = folder
        application, window = open_window()
        for name, (sheet, seconds) in (SHEETS | {"The demo": (None, None)}).items():
            if sheet:
                import_files(Path(folder, name), [sheet], ImportOptions())
                window.open_folder(Path(folder, name))
            else:
                window.open_demo()
            settle(application, window)
            start, used = time.perf_counter(), time.process_time()
            window.workspaces.workspace("Overview").report_button.click()
            pause = settle(application, window)
            assert window.workspaces.workspace("Reports").file.stat().st_size
            note = f"{time.process_time() - used:.1f} CPU s; the window paused for {pause:.1f} s at most"
            board.add(f"Click to PDF and its preview, {name}", time.perf_counter() - start, "s", seconds, note)
        close_window(application, window)
    board.add("Peak memory", peak_megabytes(), "MB", 600)
    board.finish()


if __name__ == "__main__":
    main()
