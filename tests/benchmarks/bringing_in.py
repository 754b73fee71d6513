"""A sheet with its photos, at a real catalogue's size: the real flukes of `train`, on rows with simulated dates."""

import contextlib
import csv
import io
import json
import random
import shutil
import tempfile
import time
from pathlib import Path

from tests.benchmarks.import_speed import write_sheet
from tests.benchmarks.measuring import Scoreboard, peak_megabytes
from tests.helpers import query
from tests.shared_data import DATA
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.cli import main as whaledesk
from whaledesk.exchange.photos.card_import import skim_card
from whaledesk.exchange.photos.names.options import Known, NameOptions
from whaledesk.exchange.photos.names.pattern import Named, read_names
from whaledesk.exchange.photos.one_photo import PhotoOptions
from whaledesk.exchange.photos.tying.awaited import tie_awaited

PHOTOS = DATA / "flukes" / "train"
TIED = """SELECT p.file_name, w.number, e.date FROM evidence v JOIN photo p ON p.id = v.photo_id
    JOIN sighting s ON s.id = v.sighting_id JOIN encounter e ON e.id = s.encounter_id
    JOIN whale w ON w.id = s.whale_id"""


def write_rows(path):
    """Returns where each photo belongs. The names are written in four ways."""
    pick = random.Random(1)
    with (DATA / "flukes" / "train.csv").open(encoding="utf-8") as file:
        rows = [(each["file"], each["whale"]) for each in csv.DictReader(file)]
    truth = [(*row, f"{pick.randint(1990, 2020)}-0{pick.randint(1, 9)}-{pick.randint(10, 28)}") for row in rows]
    ways = (str, str.upper, lambda name: name[:-4], "D:\\Old computer\\flukes\\{}".format)
    lines = [f"{whale},{date},{pick.choice(ways)(name)}" for name, whale, date in truth]
    path.write_text("\n".join(["Whale,Date,Photo", *lines]), encoding="utf-8")
    return set(truth)


def timed(board, name, work):
    cpu, start = time.process_time(), time.perf_counter()
    result = work()
    board.add(name, time.process_time() - cpu, "CPU s", note=f"{time.perf_counter() - start:.1f} s elapsed")
    return result


def run(*words):
    with contextlib.redirect_stdout(io.StringIO()) as output:
        assert whaledesk(["import", *map(str, words), "--json"]) == 0
    return json.loads(output.getvalue())


def main():
    board = Scoreboard()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        truth = write_rows(sheet := folder / "sheet.csv")
        run(folder / "later", sheet)
        for name, catalogue, files in (
            (f"{len(truth):,} rows with their photos", "together", (sheet, PHOTOS)),
            ("The same again", "together", (sheet, PHOTOS)),
            ("The photos after the sheet", "later", (PHOTOS,)),
            # They have no keywords, so this only keeps them from being looked at as a day's frames.
            ("The photos alone, as sightings to review", "first", (PHOTOS, "--ids-from", "keyword")),
            ("The sheet after the photos", "first", (sheet,)),
        ):
            timed(board, name, lambda: run(folder / catalogue, *files))  # noqa: B023
            if "alone" not in name:
                wrong = truth ^ set(query(Catalogue(folder / catalogue), TIED))
                board.add("  photos that are not on their rows", len(wrong), "", 0)
        board.add("Peak memory", peak_megabytes(), "MB", 1000)

        names = [Named(f"BCX{n // 5:05}{'LR'[n % 2]}_{2000 + n % 20}-07-01 ({n % 5 + 1})") for n in range(50_000)]
        pattern = timed(board, "The pattern of 50,000 names", lambda: read_names(names, "file", NameOptions(), Known()))
        assert len(pattern.whales) == 10_000

        write_sheet(folder / "large.csv", 400_000)
        run(folder / "large", folder / "large.csv")
        (card := folder / "card").mkdir()
        for n, path in enumerate(sorted(PHOTOS.iterdir())[:200]):
            shutil.copy(path, card / f"IMG_{4000 + n}.JPG")
        large = Catalogue(folder / "large")
        scan = skim_card(large, [card])
        with large.read() as connection:
            name = "Looking for a card's names in 400,000 rows"
            timed(board, name, lambda: tie_awaited(connection, large.folder, scan, PhotoOptions()))
    board.finish()


if __name__ == "__main__":
    main()
