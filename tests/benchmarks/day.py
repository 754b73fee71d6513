"""python -m tests.benchmarks.day [--folder FOLDER]: a simulated card of 1,500 frames at 24 megapixels, in the window.

It measures the stacks against the card's truth, and the time against merely copying, hashing and decoding each frame.
The card takes 15 GB and some minutes to make, and as much again while it runs. With --folder it is kept for next time.
"""

import argparse
import hashlib
import io
import multiprocessing
import os
import pickle
import shutil
import sqlite3
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image

from tests.benchmarks import cards
from tests.benchmarks.measuring import Scoreboard, close_window, open_window, peak_megabytes, settle
from whaledesk import matching
from whaledesk.catalogue.day.ranking import Ranker
from whaledesk.catalogue.day.reading import read_day
from whaledesk.catalogue.photos.crops import PhotoRecord, insert_photos
from whaledesk.catalogue.photos.fluke_index import FlukeIndex
from whaledesk.catalogue.photos.originals import keep_original
from whaledesk.catalogue.records.sightings import insert_sightings
from whaledesk.catalogue.records.values import SightingRecord
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.matching.training.labels import read_photo


def known_catalogue(folder, photos, size=0):
    """A whale for each photo, indexed. The last half of them are repeated under other names, up to `size`."""
    catalogue = Catalogue.create(folder)
    pictures = {whale: keep_original(folder, path.read_bytes(), ".jpg", path.name) for whale, path in photos.items()}
    _catalogue(catalogue, pictures)
    FlukeIndex(catalogue).update()
    spare, repeats = list(pictures.values())[len(pictures) // 2 :], {}
    with closing(sqlite3.connect(folder / "cache" / "flukes.sqlite")) as cache, cache:
        for number in range(size - len(pictures)):
            real = spare[number % len(spare)]
            repeats[f"R{number}"] = twin = replace(real, sha256=hashlib.sha256(b"%d" % number).hexdigest())
            twin.original(folder).parent.mkdir(exist_ok=True)
            os.link(real.original(folder), twin.original(folder))
            copy = "INSERT INTO fluke SELECT replace(key, ?1, ?2), width, height, data FROM fluke WHERE key = ?3"
            cache.execute(copy, [real.sha256, twin.sha256, f"{matching.bundled_model().version} {real.sha256} "])
    _catalogue(catalogue, repeats)
    return catalogue


def _catalogue(catalogue, pictures):
    with catalogue.edit("Simulate a catalogue") as editor:
        whales = dict(zip(pictures, editor.add_many(schema.whale, number=list(pictures)), strict=True))
        ids = insert_sightings(editor, [SightingRecord(whale, "2020-03-01") for whale in pictures], whales, None)
        records = [PhotoRecord(picture, (1050, 600), taken_at="2020-03-01") for picture in pictures.values()]
        insert_photos(editor, records, ids, None, identified=set(ids))


def prepare(folder, options):
    card = cards.plan_card(options.whales, options.frames, options.seed, not options.tuning)
    cards.write_card(card, folder / "card", options.width, options.grain)
    known_catalogue(folder / "known", card.known | dict(list(card.strangers.items())[:400]), options.known)
    sources = {each.photo for frame in card.frames if frame.subject == "fluke" for each in frame.animals}
    described = {path: matching.describe(read_photo(path)) for path in sources}
    usable = {path for path, found in described.items() if found and matching.suggest_quality(found).acceptable}
    (folder / "truth.pickle").write_bytes(pickle.dumps((card.frames, set(card.known), usable)))


def baseline(card, target):
    """Wall and CPU seconds to copy, hash and decode each frame at an eighth of its size, on two threads."""

    def take(path):
        data = path.read_bytes()
        (target / hashlib.sha256(data).hexdigest()).write_bytes(data)
        with Image.open(io.BytesIO(data)) as image:
            image.draft("RGB", (image.width // 8, image.height // 8))
            image.load()

    target.mkdir()
    wall, cpu = time.perf_counter(), time.process_time()
    with ThreadPoolExecutor(2) as workers:
        list(workers.map(take, sorted(card.rglob("*.JPG"))))
    spent = time.perf_counter() - wall, time.process_time() - cpu
    shutil.rmtree(target)
    return spent


def in_the_window(catalogue, card):
    """From choosing the card: seconds to the first ranked stack, wall and CPU seconds to the last, and the pauses."""
    application, window = open_window()
    window.open_folder(catalogue.folder)
    settle(application, window)
    wall, cpu = time.perf_counter(), time.process_time()
    window.import_files([card])
    dialog = application.activeModalWidget()
    pauses = [settle(application, window, dialog.ok.isEnabled)]
    dialog.ok.click()
    screen, context = window.workspaces.workspace("Day"), window.workspaces.context
    pauses.append(
        settle(application, window, lambda: any(e.leads and not e.coverage.waiting for e in screen.prospects.all()))
    )
    first = time.perf_counter() - wall, time.process_time() - cpu
    # Looking more often would itself take a good share of a core.
    pauses.append(settle(application, window, lambda: context.tasks.idle and context.indexer.tasks.idle, rest=0.03))
    spent = time.perf_counter() - wall, time.process_time() - cpu
    print(screen.banner.text)
    close_window(application, window)
    return first, *spent, max(pauses)


def whale_in(frame, truth):
    """Of two whales abreast, the one nearer the crop."""
    left, _, width, _ = frame.picture.crop or (0, 0, 1, 1)
    animals = truth[frame.picture.file_name].animals
    return min(animals, key=lambda each: abs(each.place[0] - left - width / 2)).whale if animals else None


def judge(board, catalogue, frames, known, usable):
    truth = {frame.name: frame for frame in frames}
    with catalogue.read() as connection:
        stacks = list(read_day(connection, cards.DATE).stacks)
    assert {frame.picture.file_name for stack in stacks for frame in stack.frames} == truth.keys()
    flukes, backs = ([each for each in stacks if each.subject == subject] for subject in ("fluke", "back"))
    for name, some in (("Fluke stacks", flukes), ("Stacks of backs", backs)):
        mixed = sum(len({whale_in(frame, truth) for frame in each.frames} - {None}) > 1 for each in some)
        board.add(f"{name} that mix whales", 100 * mixed / len(some), "%", 1, f"{mixed} of {len(some)}")
    met = {(frame.encounter, whale) for frame in frames for whale in frame.whales}
    board.add("Fluke stacks for each whale in an encounter", len(flukes) / len(met), "", 1.25, f"{len(met)} whales")

    found = {(frame.picture.file_name, whale_in(frame, truth)) for stack in flukes for frame in stack.frames}
    as_back = {frame.picture.file_name for stack in backs for frame in stack.frames}
    as_fluke = {name for name, _ in found}
    shown = [(frame, each) for frame in frames if frame.subject == "fluke" for each in frame.animals]
    clear = [(frame, each) for frame, each in shown if not frame.spoilt and each.photo in usable]

    def share(name, errors, target=None):
        board.add(name, 100 * np.mean(errors), "%", target, f"{sum(errors)} of {len(errors)}")

    share("Backs taken for flukes", [f.name in as_fluke for f in frames if f.subject == "back"], 5)
    share("Backs taken for nothing", [f.name not in as_fluke | as_back for f in frames if f.subject == "back"])
    share("Empty frames taken for an animal", [f.name in as_fluke | as_back for f in frames if f.subject == "none"])
    share("Usable flukes missed", [(f.name, each.whale) not in found for f, each in clear], 2)
    share("  of those, two in a frame", [(f.name, each.whale) not in found for f, each in clear if len(f.animals) > 1])
    share("All flukes missed, with the blurred and sunk", [(f.name, each.whale) not in found for f, each in shown])

    index = FlukeIndex(catalogue, unmatched=False)
    index.update()
    ranker, wrong = Ranker(catalogue, index), {"stack": [], "frame": []}
    ranker.catch_up(set())
    for stack in (each for each in flukes if whale_in(each.cover, truth) in known):
        for name, asked in (("stack", stack), ("frame", stack.holding([stack.cover]))):
            leads = ranker.rank(asked, unnumbered=False).leads
            wrong[name].append(not leads or leads[0].whale != whale_in(stack.cover, truth))
    share("Known whales not first, by the best frame alone", wrong["frame"])
    share("Known whales not first, by the stack", wrong["stack"], 100 * np.mean(wrong["frame"]))


def run(folder, options):
    if not (folder / "truth.pickle").exists():
        # In a process of its own, so that its memory is not counted.
        maker = multiprocessing.get_context("spawn").Process(target=prepare, args=(folder, options))
        maker.start()
        maker.join()
    if options.prepare:
        return
    for name in ("run", "plain"):
        shutil.rmtree(folder / name, ignore_errors=True)
    os.environ["WHALEDESK_HOME"] = str(folder / "home")
    catalogue, board = Catalogue(shutil.copytree(folder / "known", folder / "run")), Scoreboard()
    size = sum(path.stat().st_size for path in (folder / "card").rglob("*.JPG"))
    plain_wall, plain_cpu = baseline(folder / "card", folder / "plain")
    first, wall, cpu, pause = in_the_window(catalogue, folder / "card")
    board.add(
        f"Copy, hash and decode at an eighth: {size / 1e9:.1f} GB", plain_wall, "s", note=f"{plain_cpu:.0f} CPU s"
    )
    board.add("The first stack, ranked", first[0], "s", 20, f"{first[1]:.0f} CPU s")
    board.add("The whole card, ranked", wall, "s", 2 * plain_wall, f"{cpu:.0f} CPU s: {cpu / plain_cpu:.2f} times")
    board.add("Longest pause of the window", pause, "s", 1)
    board.add("Peak memory", peak_megabytes(), "MB", 1200)
    judge(board, catalogue, *pickle.loads((folder / "truth.pickle").read_bytes()))
    board.finish()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--folder", type=Path, help="where to keep the card")
    parser.add_argument("--prepare", action="store_true", help="only make the card")
    parser.add_argument("--tuning", action="store_true", help="use the photos that are not kept for measuring")
    parser.add_argument("--grain", type=float, default=6.0, help="more makes larger files")
    for name, default in (("frames", 1500), ("whales", 30), ("known", 5000), ("width", 6000), ("seed", 1)):
        parser.add_argument(f"--{name}", type=int, default=default)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        run(arguments.folder or Path(scratch), arguments)
