"""Importing large simulated sheets, each in a process of its own so that its memory can be measured."""

import json
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.benchmarks.measuring import Scoreboard, peak_megabytes

TARGETS = {40_000: 3, 400_000: 30}


def write_sheet(path, rows):
    """Every row has its own time and position, so that little is read only once."""
    pick = random.Random(1)
    with path.open("w", encoding="utf-8") as file:
        file.write("id,date,time,latitude,longitude,region,age class,observer,photo\n")
        for n in range(rows):
            date = f"{pick.randint(1990, 2020)}-{pick.randint(1, 12):02d}-{pick.randint(1, 28):02d}"
            clock = f"{pick.randint(6, 18):02d}:{pick.randrange(60):02d}"
            place = f"{pick.uniform(31, 33):.5f},{pick.uniform(-66, -64):.5f},Area {pick.randrange(8)}"
            file.write(f"S{pick.randrange(rows // 4):06d},{date},{clock},{place},adult,Boat {n % 5},{n}.jpg\n")


def measure(sheet):
    """As the command runs it, with the loading of Python and the making of the catalogue."""
    from whaledesk.cli import main

    status = main(["import", str(sheet.with_suffix("")), str(sheet), "--json"])
    print(json.dumps([time.process_time(), peak_megabytes()]), file=sys.stderr)
    sys.exit(status)


def main():
    board = Scoreboard()
    with tempfile.TemporaryDirectory() as folder:
        for rows, target in TARGETS.items():
            sheet = Path(folder, f"{rows}.csv")
            write_sheet(sheet, rows)
            start = time.perf_counter()
            done = subprocess.run([sys.executable, "-m", __spec__.name, sheet], capture_output=True, check=True)
            elapsed = time.perf_counter() - start
            assert json.loads(done.stdout)["imported"] == rows
            seconds, megabytes = json.loads(done.stderr.splitlines()[-1])
            board.add(f"Import {rows:,} rows", seconds, "CPU s", target, f"{elapsed:.1f} s elapsed")
            board.add(f"Import {rows:,} rows: peak memory", megabytes, "MB", 1000)
    board.finish()


if __name__ == "__main__":
    measure(Path(sys.argv[1])) if sys.argv[1:] else main()
