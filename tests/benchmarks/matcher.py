"""The matcher's accuracy, speed and memory, with SIFT beside it.

    python tests/benchmarks/matcher.py [--skip frames sift]

Leave one out: each photo whose whale has another is a query against all the rest. Times are CPU seconds.
The shared test photos have their corrected identities.
"""

import sys
import time
from collections import Counter

import cv2
import matcher_photos
import numpy as np
from matcher_photos import Described, Photos, cut, in_wide_frame, report_bands, report_places
from matcher_quality import degraded
from matcher_sift import SiftIndex, root_sift

from whaledesk.matching import audit, suggest_quality


def accuracy(photos: Photos, described: Described) -> None:
    gallery, resighted = photos.gallery(described), photos.resighted
    started = time.process_time()
    places = {name: photos.place(gallery, name, described[name]) for name in resighted}
    print(f"A query against {len(gallery):,} photos: {(time.process_time() - started) / len(places):.3f} s")
    report_places("All photos", list(places.values()))
    if photos.folder == matcher_photos.FLUKES / "dev":
        by_the_corrections(photos, places)
    quality = {name: suggest_quality(found) for name, found in described.items() if found}
    passed = {name: described[name] for name in quality if quality[name].acceptable}
    report_places("Queries that pass the suggested quality", [places[name] for name in resighted if name in passed])
    report_places("Queries that do not", [places[name] for name in resighted if name not in passed])
    counts, kept = Counter(photos.whale_of[name] for name in passed), photos.gallery(passed)
    both = [photos.place(kept, name, passed[name]) for name in passed if counts[photos.whale_of[name]] > 1]
    report_places("Query and gallery both pass", both)
    share = np.mean([name in passed for name in resighted])
    print(f"Pass: {len(passed) / len(described):.1%} of photos, {share:.1%} of queries")
    for category in ("proportion_visible", "fluke_angle", "lateral_angle", "sharpness", "lighting"):
        cells = []
        for grades in ((1,), (2,), (3,), (4, 5)):
            hits = [places[n] == 1 for n in resighted if n in quality and getattr(quality[n], category) in grades]
            cells.append(f"{grades[0]}: {np.mean(hits):6.1%} of {len(hits):3}" if hits else f"{grades[0]}: none")
        print(f"  top-1 by {category:19}", "   ".join(cells))
    types = [(photos.whale_of[name], q.pigmentation) for name, q in quality.items() if q.pigmentation]
    gaps = np.array([abs(a - b) for i, (one, a) in enumerate(types) for other, b in types[:i] if one == other])
    print(
        f"Pigmentation of one whale in two photos: same {np.mean(gaps == 0):.1%}, within one {np.mean(gaps <= 1):.1%}"
    )
    print("  types:", dict(sorted(Counter(q.pigmentation for q in quality.values()).items())))


def by_the_corrections(photos: Photos, places: dict[str, float]) -> None:
    trained, confirmed = set(matcher_photos.shared_photos("train").whale_of.values()), matcher_photos.labelled_again()
    both = trained & set(photos.whale_of.values())
    unseen = [place for name, place in places.items() if photos.whale_of[name] not in both]
    report_places(f"Without the {len(both)} whales that are in train too", unseen)
    counts = Counter(whale for name, whale in photos.whale_of.items() if name in confirmed)
    sure = {name for name in places if name in confirmed and counts[photos.whale_of[name]] > 1}
    report_places("Queries whose match the 2019 identities confirm", [places[name] for name in sure])
    report_places("The others", [place for name, place in places.items() if name not in sure])


def open_set(photos: Photos, described: Described) -> None:
    """Whales with one photo are the unknown ones."""
    gallery, resighted = photos.gallery(described), set(photos.resighted)
    rows = []
    for name, query in described.items():
        ranking = gallery.rank(query, exclude=[name], top=1) if query else None
        if ranking is None:
            rows.append((name in resighted, False, -np.inf, 0.0, False))
        else:
            best = ranking.candidates[0]
            right = best.whale == photos.whale_of[name]
            rows.append((name in resighted, right, best.score, best.chance, ranking.probably_new))
    known, right, scores, chances, called_new = (np.array(column) for column in zip(*rows, strict=True))
    if known.all():
        print("Every whale has two photos or more, so none is unknown.")
        return
    threshold = np.sort(scores[~known])[::-1][int(0.01 * (~known).sum())]
    print(
        f"Above a score of {threshold:.1f}: {np.mean(scores[~known] > threshold):.1%} of {(~known).sum()} unknown "
        f"whales are matched, and {np.mean((right & (scores > threshold))[known]):.1%} of known ones, rightly"
    )
    print(f"Probably new: {called_new[~known].mean():.1%} of unknown whales, {called_new[known].mean():.1%} of known")
    report_bands(chances, right)


def halves(photos: Photos, described: Described) -> None:
    gallery, places = photos.gallery(described), []
    for number, name in enumerate(photos.resighted[::3]):
        whole = described[name]
        half = whole and photos.describe(cut(photos.image(name), whole, 0.5, keep_left=number % 2 == 0))
        places.append(photos.place(gallery, name, half))
    report_places("Half of the fluke cut away", places)


def planted_errors(photos: Photos, described: Described) -> None:
    """Split 30 whales in two, move a photo of 30 others to a stranger, and put 30 pairs under one number."""
    gallery, rng = photos.gallery(described), np.random.default_rng(0)
    by_whale: dict[str, list[str]] = {}
    for name in rng.permutation(list(gallery.photos())).tolist():
        by_whale.setdefault(photos.whale_of[name], []).append(name)
    resighted = [whale for whale, names in by_whale.items() if len(names) > 1]
    split, moved = resighted[:30], [by_whale[whale][0] for whale in resighted[30:60]]
    for whale in split:
        gallery.assign(by_whale[whale][0], f"{whale} again")
    for name, stranger in zip(moved, resighted[60:], strict=False):
        gallery.assign(name, stranger)
    joined = dict(zip(resighted[90:120], resighted[120:150], strict=False))
    for kept, lost in joined.items():
        for name in by_whale[lost]:
            gallery.assign(name, kept)
    found = audit(gallery)
    twice = sum({same.whale, same.other_whale} == {w, f"{w} again"} for same in found.same_whales for w in split)
    back = sum(one.photo in moved and one.better_whale == photos.whale_of[one.photo] for one in found.misfiled)
    parted = sum(one.whale in joined for one in found.two_whales)
    print(
        f"Audit: {twice} of {len(split)} split whales, {back} of {len(moved)} moved photos, {parted} of {len(joined)} "
        f"joined whales; other reports of each kind: {len(found.same_whales) - twice}, {len(found.misfiled) - back}, "
        f"{len(found.two_whales) - parted}"
    )


def frames(photos: Photos, described: Described) -> None:
    rng = np.random.default_rng(0)
    framed = {name: photos.describe(in_wide_frame(photos.image(name), rng)) for name in described}
    gallery = photos.gallery(framed)
    report_places(
        "Every photo in a frame five times as wide", [photos.place(gallery, n, framed[n]) for n in photos.resighted]
    )


def speed(photos: Photos, described: Described) -> None:
    rng, times = np.random.default_rng(0), []
    for name in list(described)[:15]:
        jpeg = cv2.imencode(".jpg", in_wide_frame(photos.image(name), rng, width=6000))[1]
        started = time.process_time()
        image = cv2.imdecode(jpeg, cv2.IMREAD_COLOR)
        decoded = time.process_time()
        photos.describe(image)
        times.append((decoded - started, time.process_time() - decoded))
    print("A 24-megapixel frame: {:.2f} s to decode, {:.2f} s to describe".format(*np.mean(times, axis=0)))
    found = [description for description in described.values() if description]
    print(f"Read in more than one way: {np.mean([len(one.lobes) > 2 for one in found]):.0%} of photos")


def sift(photos: Photos, described: Described) -> None:
    names, whales = list(described), np.array([photos.whale_of[name] for name in described])
    started = time.process_time()
    index = SiftIndex([root_sift(photos.image(name)) for name in names])
    indexed, places = time.process_time(), []
    for name in photos.resighted:
        ranked = list(dict.fromkeys(whales[np.argsort(-index.scores(names.index(name)))]))
        places.append(float(ranked.index(photos.whale_of[name]) + 1))
    each, query = (indexed - started) / len(names), (time.process_time() - indexed) / len(places)
    report_places("SIFT with LNBNN, whole photo", places)
    print(f"SIFT: {each:.3f} s to index a photo, {query:.3f} s a query against {len(names):,} photos")


def main() -> None:
    parts = (accuracy, open_set, speed, planted_errors, sift, frames, halves, degraded)
    parser = matcher_photos.parser(__doc__)
    parser.add_argument("--skip", nargs="+", default=[], choices=[part.__name__ for part in parts])
    options = parser.parse_args()
    photos = matcher_photos.load(options)
    started = time.process_time()
    described = photos.described(options.kept)
    each = (time.process_time() - started) / len(described)
    missed = sum(description is None for description in described.values())
    print(f"Model {photos.model.version}: {each:.3f} s to index a photo; no fluke in {missed} of {len(described):,}")
    for part in parts:
        if part.__name__ not in options.skip:
            part(photos, described)
            sys.stdout.flush()


if __name__ == "__main__":
    main()
