"""Real sheets without their true headings give the same whales and dates, or a question, and never another answer.

Run as a module, with a number of seeds, it prints the share that needed no question.
"""

import csv
import io
import random
import string
import sys
import tempfile
from collections import Counter
from functools import cache
from pathlib import Path

import pytest

from tests.shared_data import FIELD_FILES, needs_shared
from whaledesk._errors import WhaledeskError
from whaledesk.exchange.sheets.options import ImportOptions
from whaledesk.exchange.sheets.records.reading import open_table, read_sheet

pytestmark = needs_shared

# Every field file with whales and dates in its rows, and the columns that its index gives for them.
SHEETS = {
    "bermuda_humpback_ids.csv": {"id": "BDA ID", "date": "Day_Month_Year"},
    "bermuda_humpback_matches.csv": {"id": "BDA ID", "date": "Day_Month_Year"},
    "catrlog_2015_elemiah.csv": {"id": "id", "year": "year", "month": "month", "day": "day"},
    "genegis_srgd_humpback.csv": {"id": "Individual_ID", "date": "Date_Time"},
}
CHANGES = ("removed", "shuffled", "nonsense")


def read(path, **options):
    options = ImportOptions(**options)
    return read_sheet(open_table(path, options), options)


def whales_and_dates(sheet):
    return Counter((record.whale, record.date) for record in sheet.sightings)


@cache
def rows_of(name):
    return list(csv.reader(io.StringIO((FIELD_FILES / name).read_text("cp1252"))))


def save(path, rows):
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
    return path


def outcome(name, change, seed, folder, rearranged=False):
    """A `rearranged` sheet is also cut to a run of its rows, and has its rows and columns in another order."""
    pick, (header, *rows) = random.Random(f"{name} {change} {seed}"), rows_of(name)
    if rearranged:
        order, length = pick.sample(range(len(header)), len(header)), pick.randint(10, min(len(rows), 400))
        start = pick.randint(0, len(rows) - length)
        rows = pick.sample(rows[start : start + length], length)
        header, *rows = ([row[n] for n in order] for row in (header, *rows))
    truth = whales_and_dates(read(save(folder / "a.csv", [header, *rows]), mapping=SHEETS[name], date_order="dmy"))
    assert truth
    top = {
        "removed": [],
        "shuffled": [pick.sample(header, len(header))],
        "nonsense": [["".join(pick.choices(string.ascii_lowercase, k=pick.randint(4, 9))) for _ in header]],
    }[change]
    try:
        sheet = read(save(folder / "a.csv", top + rows))
    except WhaledeskError:
        return "question"
    return "question" if sheet.blocked else "same" if whales_and_dates(sheet) == truth else "wrong"


def tally(seeds, folder, rearranged=False):
    return {
        (name, change): Counter(outcome(name, change, seed, folder, rearranged) for seed in range(seeds))
        for name in SHEETS
        for change in CHANGES
    }


@pytest.mark.parametrize("rearranged", [False, True])
def test_never_another_answer(tmp_path, rearranged):
    found = tally(8 if rearranged else 2, tmp_path, rearranged)
    assert [case for case, counts in found.items() if counts["wrong"]] == []
    total = sum(found.values(), Counter())
    assert total["same"] >= (0.3 if rearranged else 0.8) * total.total()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for rearranged in (False, True):
            found = tally(int(sys.argv[1]), Path(scratch), rearranged)
            for case, counts in found.items():
                print(*case, dict(counts))
            total = sum(found.values(), Counter())
            print(f"Rearranged: {rearranged}. {dict(total)}: {total['same'] / total.total():.0%} needed no question.")
