from itertools import pairwise

import numpy as np
import pytest
from PIL import Image, ImageQt

from tests.benchmarks import overlay
from tests.photographs import import_photos, photograph
from tests.shared_data import needs_shared
from whaledesk import matching
from whaledesk.catalogue.photos import crops
from whaledesk.imaging.sketch import sketch_fluke
from whaledesk.ui.review.lining_up import line_up

FLUKE = sketch_fluke(7, 3, shot=1)
# From the pixels of a second photo to those of the first, which is larger, level and elsewhere in its frame.
MOVED = np.array([[1.25, 0.2, -260], [-0.2, 1.4, -10]])


def moved(image=FLUKE):
    fill = image.getpixel((5, 5))
    return image.transform((1000, 600), Image.Transform.AFFINE, MOVED.ravel(), Image.Resampling.BICUBIC, fillcolor=fill)


def described(image, outline=None):
    return matching.describe(np.asarray(image), outline)


def test_a_known_turn_and_stretch_is_recovered():
    first, second = described(moved()), described(FLUKE)
    found = line_up(first, second)
    places = np.r_[first.edge, np.add(first.edge[40:-40], (0, 40))]
    error = np.linalg.norm(found.mapping(places) - (places @ MOVED[:, :2].T + MOVED[:, 2]), axis=1)
    assert (found.remark, np.median(error) < 0.006 * FLUKE.width) == ("Lined up by both tips and the notch", True)


def test_a_missing_tip_is_owned_up_to():
    whole = described(FLUKE)
    x = int(whole.notch[0])
    left, right = described(FLUKE.crop((0, 0, x + 130, 540))), described(FLUKE.crop((x - 130, 0, 900, 540)))
    found = line_up(right, whole)
    assert "the notch and the right tip only" in found.remark
    assert np.median(np.abs(found.mapping(right.edge) - right.edge - (x - 130, 0))) < 4
    assert (line_up(left, right).mapping, "neither tip" in line_up(left, right).remark) == (None, True)


def test_marks_that_a_person_placed_meet_exactly():
    found = described(FLUKE)
    marks = np.add([found.left_tip, found.notch, found.right_tip], [(15, 6), (0, 9), (-12, 0)])
    marked = described(FLUKE, matching.Outline(None, *map(tuple, marks)))
    there = line_up(marked, found, marked=True).mapping(marks)
    assert there == pytest.approx(np.array([found.left_tip, found.notch, found.right_tip]), abs=0.2)


@needs_shared
def test_real_flukes_of_one_whale_meet_and_those_of_two_do_not():
    pairs = [[overlay.close_up(file) for file in pair] for pair in overlay.real_pairs(9)]
    pairs = [pair for pair in pairs if overlay.whole(*pair)]
    before, after = (np.median([overlay.edge_gap(*pair, lined_up) for pair in pairs]) for lined_up in (False, True))
    strangers = [overlay.edge_gap(one[0], other[1], True) for one, other in pairwise(pairs)]
    assert after < before / 4
    assert after < np.median(strangers) / 1.5


def open_pair(user, catalogue, tmp_path, **options):
    import_photos(
        catalogue, photograph(tmp_path / "W1.jpg", "2020-03-01 10:00:00", image=FLUKE), ids_from="file", **options
    )
    import_photos(catalogue, photograph(tmp_path / "new.jpg", "2021-03-01 10:00:00", image=moved()), **options)
    user.open(catalogue)
    user.click("Review")
    return user.window.workspaces.workspace("Review").matching.comparison.left


def doubling(user, view):
    """How much the overlay changes the fluke's dark parts, as a share of what it would if it were not lined up."""

    def seen():
        return np.asarray(ImageQt.fromqpixmap(view.grab(view.frame().toRect() & view.rect())).convert("L"), float)[:-30]

    plain = seen()
    user.press("O")
    lined_up = seen()
    view.lay_over(view.overlay)
    as_they_lie = seen()
    user.press("O")
    after, before = (np.abs(each - plain)[plain < 60].mean() for each in (lined_up, as_they_lie))
    return after / before


def test_the_overlay_gives_one_image_and_follows_a_crop_and_marks(user, catalogue, tmp_path):
    view = open_pair(user, catalogue, tmp_path)
    context = user.window.workspaces.context
    assert doubling(user, view) < 0.35
    context.edit(lambda c: crops.edit_evidence(c, [2], crop=(0.1, 0.05, 0.9, 0.9)))
    user.wait()
    assert doubling(user, view) < 0.35
    wrong = {"left_tip": [0.25, 0.05], "notch": [0.5, 0.7], "right_tip": [0.75, 0.05]}
    context.edit(lambda c: crops.edit_evidence(c, [1], landmarks=wrong))
    user.wait()
    assert doubling(user, view) > 0.7


def test_fins_are_overlaid_as_they_lie_and_it_says_so(user, catalogue, tmp_path):
    view = open_pair(user, catalogue, tmp_path, feature="left dorsal")
    user.press("O")
    assert view.note.startswith("Only flukes are lined up")
    user.press("O")
    assert (view.note, view.overlay) == ("", None)
