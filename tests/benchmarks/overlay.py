"""python -m tests.benchmarks.overlay: how closely the overlay lays real flukes on each other.

It takes the first two photos of each whale in shared/data/flukes/dev, and for contrast pairs each whale with the next.
"""

import csv
from collections import defaultdict
from itertools import pairwise

import cv2
import numpy as np
from PIL import Image
from scipy.spatial import KDTree

from tests.benchmarks.measuring import Scoreboard
from tests.shared_data import DATA
from whaledesk import matching
from whaledesk.catalogue.photos.fluke_index import Fluke
from whaledesk.catalogue.photos.originals import Picture
from whaledesk.ui.review.close_ups import CloseUp, alignment

FLUKES = DATA / "flukes"
PANE = np.array([565, 300])  # of Review, at 1366 by 768


def real_pairs(most=None):
    """The files of whales that have two photos."""
    files = defaultdict(list)
    with (FLUKES / "dev.csv").open(encoding="utf-8") as sheet:
        for row in csv.DictReader(sheet):
            files[row["whale"]].append(FLUKES / "dev" / row["file"])
    return [each[:2] for each in files.values() if len(each) > 1][:most]


def close_up(file):
    image = Image.open(file).convert("RGB")
    found = matching.describe(np.asarray(image))
    return CloseUp(Picture("", "", file.name), found and Fluke(found, image.size))


def in_pane(shown, shares):
    size = np.ptp(shown.pixels(np.array([[0, 0], [1, 1]])), axis=0)
    return (shares - 0.5) * size * (PANE / size).min()


def placed(first, second, points, lined_up):
    """Where these pixels of the first photo fall in the pane of the second."""
    mapping = alignment(first, second).mapping if lined_up else None
    shares = first.shares(points)
    return in_pane(second, mapping(shares)) if mapping else in_pane(first, shares)


def edge_gap(first, second, lined_up):
    """The mean distance from one traced edge to the other, in hundredths of the fluke's width.

    It is taken both ways. Where a tip is missing, the nearer way counts, as only part of one edge is there.
    """
    ours = placed(first, second, first.fluke.description.edge, lined_up)
    theirs = in_pane(second, second.shares(second.fluke.description.edge))
    gaps = KDTree(theirs).query(ours)[0].mean(), KDTree(ours).query(theirs)[0].mean()
    return 100 * (np.mean(gaps) if whole(first, second) else min(gaps)) / np.ptp(theirs[:, 0])


def whole(*shown):
    return all(each.fluke.description.left_tip and each.fluke.description.right_tip for each in shown)


def same_marks(first, second):
    """Marks that SIFT finds in both, which owe nothing to our matcher. None where there are fewer than ten."""
    found = []
    for shown in (first, second):
        grey = np.asarray(Image.open(FLUKES / "dev" / shown.whole.file_name).convert("L"))
        (left, top, right, bottom), within = map(int, shown.fluke.description.box), np.zeros_like(grey)
        within[top:bottom, left:right] = 1
        points, patterns = cv2.SIFT_create(1500).detectAndCompute(cv2.createCLAHE(2, (4, 4)).apply(grey), within)
        if len(points) < 10:
            return None
        found.append((np.array([each.pt for each in points]), patterns))
    nearest = cv2.BFMatcher().knnMatch(found[0][1], found[1][1], 2)
    clear = [(best.queryIdx, best.trainIdx) for best, next_ in nearest if best.distance < 0.75 * next_.distance]
    if len(clear) < 10:
        return None
    ours, theirs = (points[list(rows)] for (points, _), rows in zip(found, zip(*clear, strict=True), strict=True))
    agree = cv2.findHomography(ours, theirs, cv2.RANSAC, 15)[1].ravel() > 0
    return (ours[agree], theirs[agree]) if len(np.unique(theirs[agree].round(), axis=0)) >= 10 else None


def mark_gap(first, second, marks, lined_up):
    apart = placed(first, second, marks[0], lined_up) - in_pane(second, second.shares(marks[1]))
    width = np.ptp(in_pane(second, second.shares(second.fluke.description.edge))[:, 0])
    return 100 * np.median(np.linalg.norm(apart, axis=1)) / width


def main():
    cv2.setNumThreads(1)
    board, every = Scoreboard(), [[close_up(file) for file in pair] for pair in real_pairs()]
    found = [pair for pair in every if all(each.fluke for each in pair) and alignment(*pair).mapping]
    print(f"{len(found)} of {len(every)} pairs are lined up.")
    both = [pair for pair in found if whole(*pair)]
    strangers = [(one[0], other[1]) for one, other in pairwise(both)]
    marked = [(*pair, marks) for pair in both if (marks := same_marks(*pair))]
    for name, cases, gap in (
        ("Edges, one whale", both, edge_gap),
        ("Edges, one whale with a tip missing", [pair for pair in found if not whole(*pair)], edge_gap),
        ("Edges, two whales", strangers, edge_gap),
        ("Marks, one whale", marked, mark_gap),
    ):
        for lined_up in (False, True):
            middle, high = np.percentile([gap(*case, lined_up) for case in cases], [50, 90])
            note = f"nine in ten within {high:.2f}, of {len(cases)} pairs"
            board.add(f"{name}, {'lined up' if lined_up else 'as they lie'}", middle, "%", note=note)


if __name__ == "__main__":
    main()
