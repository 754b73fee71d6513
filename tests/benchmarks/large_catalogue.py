"""python -m tests.benchmarks.large_catalogue: the window on 30,000 simulated whales and 400,000 sightings."""

import io
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.benchmarks.measuring import Scoreboard, close_window, open_window, peak_megabytes, settle

WHALES, SIGHTINGS, QUEUE, PICTURES = 30_000, 400_000, 200, 60


def simulated_sightings(numbers, rng):
    """One sighting for each of these whale numbers, or None, on any of eight grounds over 38 years."""
    import numpy as np

    from whaledesk.catalogue.records.values import SightingRecord

    grounds = np.array([(42.5, -68), (49, -52), (64, -54), (66, -18), (71, 20), (20, -69), (16, -61), (16, -24)])
    places = (grounds[rng.integers(0, 8, len(numbers))] + rng.normal(0, 1.2, (len(numbers), 2))).round(4).tolist()
    dates = (np.datetime64("1985-01-01") + rng.integers(0, 14_000, len(numbers))).astype(str).tolist()
    return [
        SightingRecord(number, date, None, *place, observer=f"Boat {row % 200}")
        for row, (number, date, place) in enumerate(zip(numbers, dates, places, strict=True))
    ]


def fill(catalogue, records, photos, pigmentation):
    """The first sightings have these (picture, size), one each. Those with no whale wait for review."""
    from whaledesk.catalogue.photos import crops
    from whaledesk.catalogue.records import regions
    from whaledesk.catalogue.records.sightings import insert_sightings
    from whaledesk.catalogue.storage import schema
    from whaledesk.exchange.formats.region_files import presets, read_regions

    with catalogue.edit("Simulate") as editor:
        numbers = sorted({record.whale for record in records} - {None})
        ids = insert_sightings(
            editor, records, dict(zip(numbers, editor.add_many(schema.whale, number=numbers), strict=True)), None
        )
        shots = [crops.PhotoRecord(*photo, taken_at=each.date) for photo, each in zip(photos, records, strict=False)]
        identified = {id for id, record in zip(ids, records, strict=True) if record.whale}
        evidence = crops.insert_photos(editor, shots, ids[: len(shots)], None, identified=identified)
        types = {id: (kind,) for id, kind in zip(evidence, pigmentation, strict=True)}
        editor.update_many(schema.evidence, ["pigmentation"], types)
    regions.add_regions(catalogue, read_regions(presets()["north-atlantic"]).regions)


def build(folder):
    """Every whale has a photo record; they share a few image files, of 12 megapixels each."""
    import numpy as np

    from whaledesk.catalogue.photos.originals import Picture, keep_original
    from whaledesk.catalogue.storage.store import Catalogue
    from whaledesk.imaging.sketch import sketch_fluke

    rng, catalogue = np.random.default_rng(1), Catalogue.create(folder)
    owners = [*range(WHALES), *[None] * QUEUE, *rng.integers(0, WHALES, SIGHTINGS - WHALES - QUEUE).tolist()]
    records = simulated_sightings([None if n is None else f"NA{n:05d}" for n in owners], rng)
    files = []
    for n in range(PICTURES):
        sketch_fluke(n, 1 + n % 5).resize((4500, 2700)).save(content := io.BytesIO(), "JPEG")
        files.append(keep_original(folder, content.getvalue(), ".jpg", ""))
    pictures = [
        Picture(f"{files[n % PICTURES].sha256[:2]}{n:062d}", ".jpg", f"IMG_{n}.jpg") for n in range(WHALES + QUEUE)
    ]
    for n, picture in enumerate(pictures):
        os.link(files[n % PICTURES].original(folder), picture.original(folder))
    fill(catalogue, records, [(each, (4500, 2700)) for each in pictures], [1 + n % 5 for n in range(len(pictures))])


def measure(folder, launched):
    board, pauses = Scoreboard(), {}
    application, window = open_window()
    window.open_folder(folder)
    overview = window.workspaces.workspace("Overview")
    settle(application, window, lambda: overview.figures["Whales"].text() == f"{WHALES:,}")
    board.add("From launch to the Overview's counts", time.time() - launched, "s", 2)
    pauses["Overview"] = settle(application, window)

    def go(name, subject=None):
        start = time.perf_counter()
        window.workspaces.go(name, subject)
        pauses[f"{name} {subject or ''}"] = max(time.perf_counter() - start, settle(application, window))
        board.add(f"  {name} {subject or ''} has loaded", time.perf_counter() - start, "s")
        return window.workspaces.workspace(name)

    def slowest(actions, until=lambda: True, rest=0.0):
        times = []
        for action in actions:
            resume = time.perf_counter() + rest
            settle(application, window, lambda resume=resume: time.perf_counter() > resume)
            start = time.perf_counter()
            action()
            settle(application, window, until)
            window.repaint()
            times.append(time.perf_counter() - start)
        return 1000 * max(times)

    for name, words in (
        ("Whales", ["n", "na123", "na29999", "zz", ""]),
        ("Sightings", ["n", "na123", "2011-07", "iceland boat 17", ""]),
    ):
        search = go(name).table.search
        board.add(f"Slowest search of {name}", slowest(lambda w=w, s=search: s.setText(w) for w in words), "ms", 100)
    go("Photos")
    panel = go("Review", "Matches").matching

    def shown():
        return panel.case and panel.comparison.left.image() and panel.comparison.right.image()

    def conclude():
        panel.buttons["unusable"].click()

    # A reviewer looks at each pair for at least a second, and at each sighting for three.
    board.add(
        "Slowest next pair, after a verdict", slowest([panel.buttons["different"].click] * 12, shown, 1), "ms", 100
    )
    board.add("Slowest first pair of the next sighting", slowest([conclude] * 8, shown, 3), "ms", 100)

    from whaledesk.catalogue.records import regions

    workspace = go("Map")
    workspace.tree.setCurrentItem(workspace.tree.topLevelItem(0))
    moved, context = [[[(x + 1, y) for x, y in workspace.region.outline[0][0]]]], window.workspaces.context
    start, region = time.perf_counter(), workspace.region.id
    context.edit_slowly(
        "Assigning", lambda catalogue, _: regions.edit_region(catalogue, region, outline=moved), lambda _: ""
    )
    pauses["reassigning"] = settle(application, window, lambda: not context.tasks.is_running("editing"))
    board.add("Reassigning every sighting", time.perf_counter() - start, "s", 3)
    settle(application, window)
    go("Whales", 5)
    go("Review", "Conflicts")
    worst = max(pauses, key=pauses.get)
    board.add("Longest pause of the window", pauses[worst], "s", 0.5, worst)
    board.add("Peak memory", peak_megabytes(), "MB", 1000)
    close_window(application, window)
    board.finish()


def main():
    """Each phase has a process of its own, so that building counts for neither time nor memory."""
    with tempfile.TemporaryDirectory() as scratch:
        command = [sys.executable, "-m", __spec__.name, str(Path(scratch, "large"))]
        subprocess.run([*command, "build"], check=True)
        sys.exit(subprocess.call([*command, str(time.time())], env=os.environ | {"WHALEDESK_HOME": scratch}))


if __name__ == "__main__":
    if len(sys.argv) == 1:
        main()
    elif sys.argv[2] == "build":
        build(Path(sys.argv[1]))
    else:
        measure(Path(sys.argv[1]), float(sys.argv[2]))
