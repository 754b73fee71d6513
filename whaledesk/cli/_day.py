"""whaledesk day"""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from whaledesk._errors import WhaledeskError
from whaledesk._progress import portion
from whaledesk._words import counted, listed
from whaledesk.cli._output import print_json, print_warnings, progress_line

if TYPE_CHECKING:
    from whaledesk.catalogue.day.ranking import Prospects
    from whaledesk.catalogue.day.reading import DayWithPhotos
    from whaledesk.catalogue.day.stacks import Stack


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("catalogue", type=Path, metavar="CATALOGUE")
    parser.add_argument("--date", metavar="DATE", help="like 2024-03-28 (default: the latest with unmatched photos)")


def run(arguments: argparse.Namespace) -> None:
    from whaledesk.catalogue.day.ranking import Prospects, Ranker
    from whaledesk.catalogue.day.reading import days_with_photos, read_day
    from whaledesk.catalogue.day.sorting import Sorter
    from whaledesk.catalogue.day.stacks import Stack
    from whaledesk.catalogue.photos.fluke_index import FlukeIndex
    from whaledesk.catalogue.storage.store import Catalogue

    catalogue = Catalogue(arguments.catalogue)
    with catalogue.read() as connection:
        day = read_day(connection, _date(days_with_photos(connection), arguments.date))
    sorter, index = Sorter(catalogue), FlukeIndex(catalogue, unmatched=False)
    with progress_line() as progress:
        day = sorter.preview(day, portion(progress, 0, 0.6))
        stacks = [
            (number, stack)
            for number, encounter in enumerate(day.encounters, 1)
            for stack in (*encounter.stacks, *([Stack("none", tuple(encounter.loose))] if encounter.loose else []))
        ]
        flukes, ranker, prospects = (
            [each for _, each in stacks if each.subject == "fluke"],
            Ranker(catalogue, index),
            {},
        )
        if flukes:
            index.update(portion(progress, 0.6, 0.9))
        ranker.catch_up(set())
        for done, stack in enumerate(flukes):
            progress(0.9 + 0.1 * done / len(flukes), "Matching")
            prospects[stack.key] = ranker.rank(stack, unnumbered=False)

    homes = _homes([stack for _, stack in stacks])
    told = [_told(number, stack, homes, prospects.get(stack.key, Prospects())) for number, stack in stacks]
    warnings = [*list(sorter.unreadable.values())[:5], *{each.coverage.warning for each in prospects.values()} - {""}]
    if arguments.json:
        own, companions = [each for each in told if each["photos"]], [each for each in told if not each["photos"]]
        print_json({"date": day.date, "stacks": own, "companions": companions, "warnings": warnings})
        return
    for each in told:
        if each["subject"] == "fluke":
            leads = [
                f"{lead['whale']} ({lead['chance']:.0%})" for lead in each["candidates"] if lead["chance"] >= 0.005
            ]
            frames = counted(len(each["photos"]) + len(each["shared"]), "photo")
            print(
                f"Encounter {each['encounter']}, {each['best'][0]} ({frames}): {listed(leads[:3]) or 'no likely match'}"
            )
    backs, empty = (sum(len(e["photos"]) for e in told if e["subject"] == subject) for subject in ("back", "none"))
    print(
        f"{day.date or 'No date'}: {counted(len(flukes), 'stack')} of flukes, {counted(backs, 'photo')} of backs and "
        f"{empty:,} with no animal. Nothing was decided. Do that in the window, under Day."
    )
    print_warnings(warnings)


def _date(days: "list[DayWithPhotos]", asked: str | None) -> str | None:
    from whaledesk.catalogue.day.reading import day_to_open
    from whaledesk.exchange.sheets.cells.dates import read_date

    if (default := day_to_open(days)) is None:
        raise WhaledeskError("This catalogue has no photos. Bring a card in first, with whaledesk import.")
    if asked is None:
        return default.date
    if (date := read_date(asked).date) not in [day.date for day in days]:
        others = listed((day.date for day in days if day.date), 5)
        raise WhaledeskError(f"There are no photos of {date}. " + (f"The latest are of {others}." if others else ""))
    return date


def _homes(stacks: "list[Stack]") -> dict[int, str]:
    """The one stack that each photo is listed in. Two flukes that share frames take turns, each with its best first."""
    homes: dict[int, str] = {}
    queues = {
        each.key: sorted(each.frames, key=lambda frame: (frame.best, frame.merit))
        for each in sorted(stacks, key=lambda each: (each.subject != "fluke", len(each.frames)))
    }
    while any(queues.values()):
        for key, queue in queues.items():
            while queue and homes.setdefault(queue.pop().photo_id, key) != key:
                pass
    return homes


def _told(encounter: int, stack: "Stack", homes: dict[int, str], prospects: "Prospects") -> dict[str, Any]:
    own = [frame for frame in stack.frames if homes[frame.photo_id] == stack.key]
    best = [frame for frame in stack.best if frame in own] or sorted(own, key=lambda frame: -frame.merit)[:1]
    return {
        "photos": [name for frame in own for name in frame.file_names],
        "best": [frame.picture.file_name for frame in best or stack.best] if stack.subject != "none" else [],
        "subject": stack.subject,
        "candidates": [{"whale": each.whale, "chance": round(each.chance or 0, 6)} for each in prospects.leads],
        "shared": [name for frame in stack.frames if frame not in own for name in frame.file_names],
        "encounter": encounter,
        "whale": stack.whale,
    }
