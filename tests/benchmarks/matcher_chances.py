"""What shortlisting costs, and whether the chances are true, for the test photos among all the shared ones.

    python -m tests.benchmarks.matcher_chances [--kept FOLDER] [--fit]

Identities are the corrected ones. `--kept` keeps the descriptions for the next run. `--fit` measures nothing, and
prints the bundled calibration as it is fitted on the whales that training holds out.
"""

import argparse
import json
from collections import defaultdict
from dataclasses import asdict
from pathlib import Path
from unittest.mock import patch

import cv2
import numpy as np

from tests.benchmarks.matcher_photos import FLUKES, report_bands, report_places, shared_photos
from tests.benchmarks.measuring import Scoreboard
from whaledesk.matching import suggest_quality
from whaledesk.matching._searching import shortlist
from whaledesk.matching.sorting import KeptSearch
from whaledesk.matching.training.calibrating import fit_chances
from whaledesk.matching.training.labels import held_out, read_labels


class Trial:
    """Each test photo's search is kept, so that ranking it in another catalogue compares nothing again."""

    def __init__(self, kept):
        self.dev, train = shared_photos("dev"), shared_photos("train")
        self.whale_of, self.described = train.whale_of | self.dev.whale_of, self.dev.described(kept)
        self.gallery = train.gallery(train.described(kept))
        self.albums = defaultdict(list)
        for name, description in self.described.items():
            if description:
                self.gallery.add(name, self.whale_of[name], description)
                self.albums[self.whale_of[name]].append(name)
        self.searches = {name: KeptSearch(self.gallery, [one]) for name, one in self.described.items() if one}
        self.everything = set(self.gallery.photos())

    def first(self, name, among, search=None):
        """The first candidate's chance, and whether it is right."""
        best = (search or self.searches[name]).rank(among, 1).candidates[0]
        return best.chance, best.whale == self.whale_of[name]

    def place(self, name, top):
        ranking = self.searches[name].rank(self.everything - {name}, top) if name in self.searches else None
        whales = [each.whale for each in ranking.candidates[:10]] if ranking else []
        return whales.index(self.whale_of[name]) + 1 if self.whale_of[name] in whales else np.inf


def shortlisting(test, board):
    """Asking for every whale makes the search exhaustive."""
    whole = np.array([test.place(name, len(test.gallery)) for name in test.dev.resighted])
    report_places(f"Exhaustive, among {len(test.gallery) - 1:,}", whole)
    # The shorter list is about the share of 50,000 flukes that the usual one is.
    for length, target in ((shortlist.SHORTLIST, 0.3), (64, None)):
        with patch.multiple(shortlist, SHORTLIST=length, _FOR_EACH_RESULT=1):
            short = np.array([test.place(name, 10) for name in test.dev.resighted])
        report_places(f"With a shortlist of {length}", short)
        for top in (1, 10):
            board.add(f"  top-{top} lost", 100 * (np.mean(whole <= top) - np.mean(short <= top)), "points", target)


def bands(board, title, firsts):
    print(title)
    widest = report_bands(*map(np.array, zip(*firsts, strict=True)))
    board.add("  widest gap in a band of 30 or more", 100 * widest, "points", 15)


def single_photos(test, board):
    """A photo of a whale that has no other is a search with no match."""
    tested, rng = set(test.searches), np.random.default_rng(0)
    bands(board, "Among all the photos", [test.first(name, test.everything - {name}) for name in test.searches])
    bands(board, "Among the test photos", [test.first(name, tested - {name}) for name in test.searches])
    whales = list(test.albums)
    for size, most in ((200, None), (200, 1), (30, None)):
        firsts = []
        for name in test.searches:
            drawn = {whales[n] for n in rng.choice(len(whales), size, replace=False)} | {test.whale_of[name]}
            albums = ([each for each in test.albums[whale] if each != name][:most] for whale in drawn)
            firsts.append(test.first(name, {each for album in albums for each in album}))
        bands(board, f"Among {size} test whales{', one photo of each' if most else ''}", firsts)


def next_frame(image, rng):
    """A simulated frame of the same dive: a little turned, tilted, softer and lighter or darker."""
    size = np.array(image.shape[1::-1])
    linear = np.diag([0.93, rng.uniform(0.75, 1)]) + rng.normal(0, 0.03, (2, 2))
    moved = cv2.warpAffine(image, np.c_[linear, (size - linear @ size) / 2], size, borderMode=cv2.BORDER_REPLICATE)
    return cv2.convertScaleAbs(cv2.GaussianBlur(moved, (0, 0), rng.uniform(0.3, 1.2)), alpha=rng.uniform(0.85, 1.1))


def stacks(test, board):
    tested, bursts, dives = set(test.searches), [], []
    for number, (name, search) in enumerate(test.searches.items()):
        image, rng = test.dev.image(name), np.random.default_rng(number)
        frames = [test.described[name], *(test.dev.describe(next_frame(image, rng)) for _ in range(2))]
        burst = KeptSearch(test.gallery, list(filter(None, frames)), search)
        bursts.append(test.first(name, test.everything - {name}, burst))
        for other in [each for each in test.albums[test.whale_of[name]] if each > name][:1]:
            both = KeptSearch(test.gallery, [test.described[name], test.described[other]], search)
            dives.append(test.first(name, tested - {name, other}, both))
    bands(board, "Stacks of a photo and two simulated frames, among all the photos", bursts)
    bands(board, "Stacks of two real photos, among the test photos", dives)


def fitted(kept):
    train = shared_photos("train")
    described = {name: each for name, each in train.described(kept).items() if each}
    trained_as = read_labels(FLUKES / "train.csv", train.folder)
    held = held_out(trained_as.values())
    names = sorted(described, key=lambda name: trained_as[name] not in held)
    queries, gallery = range(sum(trained_as[name] in held for name in names)), train.gallery(described)
    scores = np.concatenate([gallery.cross_scores([names[n]], gallery, names) for n in queries])
    poor = np.array([not suggest_quality(described[name]).acceptable for name in names])
    scores = train.model.calibration.allowing_for_quality(scores, poor[queries, None] | poor)
    return fit_chances(train.model.calibration, scores, [train.whale_of[name] for name in names], queries)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--kept", type=Path)
    parser.add_argument("--fit", action="store_true")
    options = parser.parse_args()
    if options.fit:
        print(json.dumps(asdict(fitted(options.kept)), indent=2))
        return
    test, board = Trial(options.kept), Scoreboard()
    for part in (shortlisting, single_photos, stacks):
        part(test, board)
    board.finish()


if __name__ == "__main__":
    main()
