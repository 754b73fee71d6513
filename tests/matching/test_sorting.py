from datetime import datetime, timedelta

import cv2
import numpy as np
import pytest

from tests.shared_data import needs_shared
from whaledesk.imaging.sketch import sketch_back
from whaledesk.matching import Gallery, bundled_model, describe, suggest_quality
from whaledesk.matching.sorting import KeptSearch, Shot, bursts, glance, whales
from whaledesk.matching.training import frames, subjects
from whaledesk.matching.training.labels import read_photo


def shots(images, apart=0.2):
    start = datetime(2024, 3, 1, 9)
    return [
        Shot(n, "A", start + timedelta(seconds=n * apart), sight)
        for n, image in enumerate(images)
        for sight in glance(image, bundled_model())
    ]


@pytest.fixture(scope="module")
def clear_flukes(real_photos):
    """Two clear photos each of two whales."""
    found = []
    for paths in real_photos.values():
        photos = [read_photo(path) for path in paths[:2]]
        if len(photos) == 2 and all(
            (one := describe(each)) and max(suggest_quality(one).scores) <= 2 for each in photos
        ):
            found.append(photos)
        if len(found) == 2:
            break
    return found


def in_sea(water, *photos, width=520, turn=0):
    frame = water(1500, 1000)
    for n, photo in enumerate(photos):
        frames.set_into(frame, frames.turned(photo, turn), (750 + width * (n - (len(photos) - 1) / 2), 500), width)
    return frame


def test_whales_that_dive_within_a_second_in_one_place_are_two_bursts(clear_flukes, water):
    (one, again), (other, _) = clear_flukes
    seen = shots([in_sea(water, photo, turn=n) for n, photo in enumerate([one, one, other, other, one])])
    assert bursts(seen, bundled_model()) == [[0, 1, 4], [2, 3]]
    dives = [[seen[0]], [seen[2]], [Shot("later", "B", None, seen[0].sight)]]
    assert whales(dives, [describe(each) for each in (one, other, again)], bundled_model()) == [[0, 2], [1]]


def test_two_flukes_tip_to_tip_are_both_found_and_never_joined_however_alike(clear_flukes, water):
    seen = shots([in_sea(water, clear_flukes[0][0], clear_flukes[0][0])])
    assert sorted(shot.sight.crop[0] + shot.sight.crop[2] / 2 > 0.5 for shot in seen) == [False, True]
    assert bursts(seen, bundled_model()) == [[0], [1]]
    assert whales([[each] for each in seen], [describe(clear_flukes[0][0])] * 2, bundled_model()) == [[0], [1]]


def test_a_blurred_or_sunk_frame_is_not_the_best(clear_flukes, water):
    photo, rng = clear_flukes[0][0], np.random.default_rng(0)
    blurred = cv2.GaussianBlur(photo, (0, 0), 7)
    seen = shots(
        [in_sea(water, each) for each in (photo, blurred, frames.half_sunk(photo, water(600, 400), 0.55, rng))]
    )
    assert seen[0].sight.merit > max(each.sight.merit for each in seen[1:])


@needs_shared
def test_backs_that_were_not_fitted_on_are_seldom_flukes():
    from tests.benchmarks.cards import back_photos

    found = [[each.subject for each in glance(read_photo(path), bundled_model())] for path in back_photos(True)[::4]]
    assert (sum("fluke" in each for each in found) <= 1, found.count(["back"]) >= 17, len(found)) == (True, True, 20)


def test_sea_and_odd_pictures_show_nothing_and_a_drawn_back_is_a_back(water):
    blank = [np.full((*shape, 3), level, np.uint8) for shape in ((1, 1), (3, 900), (400, 600)) for level in (0, 255)]
    assert shots([water(900, 600), *blank]) == []
    assert [each.sight.subject for each in shots([np.asarray(sketch_back(1, 0.5))])] == ["back"]


def test_a_kept_search_follows_the_gallery_as_a_fresh_one_would(described):
    gallery, query = Gallery(), [described(2, 2), described(2, 3)]
    kept = KeptSearch(gallery, query)
    assert kept.rank((), 5).chance_new == 1
    for change in (
        lambda: [gallery.add((whale, day), whale, described(whale, day)) for whale in (0, 1, 3, 4) for day in (0, 1)],
        lambda: gallery.add("late", 2, described(2, 0)),
        lambda: gallery.remove((0, 0)),
        lambda: gallery.add("late", 5, described(5, 0)),
    ):
        change()
        again, fresh = kept.rank(gallery, 5), gallery.rank(query, top=5)
        assert [each.photo for each in again.candidates] == [each.photo for each in fresh.candidates]
        assert again.chance_new == pytest.approx(fresh.chance_new, abs=1e-4)


def test_the_fit_recovers_a_known_rule():
    rng = np.random.default_rng(0)
    traits, rule = rng.normal(5, (1, 10, 0.1), (4000, 3)), np.array([[1, -1, 0], [0, 0.1, -0.1], [-10, 0, 10]])
    truth = ((traits - 5) @ rule + rng.gumbel(size=(4000, 3))).argmax(axis=1)
    weights = subjects.fit(list(zip(traits, truth, strict=True)), penalty=1e-6)
    assert weights[:-1] * [[1], [10], [0.1]] == pytest.approx(rule * [[1], [10], [0.1]], abs=0.12)


def test_the_fitting_command_names_a_bad_file(tmp_path, capsys):
    (tmp_path / "a.jpg").touch()
    (tmp_path / "flukes.csv").write_text("file,whale\na.jpg,1")
    (tmp_path / "backs.csv").write_text("file,species\na.jpg,humpback")
    paths = [tmp_path, tmp_path / "flukes.csv", tmp_path, tmp_path / "backs.csv", "-o", tmp_path]
    assert subjects.main(list(map(str, paths))) == 1
    assert '"file" and "individual"' in capsys.readouterr().err


@needs_shared
@pytest.mark.parametrize(("width", "distant"), [(120, True), (700, False)])
def test_only_a_distant_fluke_is_looked_at_again_with_more_pixels(clear_flukes, width, distant):
    photo, asked = clear_flukes[0][0], []
    frame = np.full((1000, 1500, 3), np.median(photo[:10], axis=(0, 1)), np.uint8)
    frames.set_into(frame, photo, (900, 400), width)
    (sight,) = glance(cv2.pyrDown(frame), bundled_model(), lambda: asked.append(True) or frame)
    left, top, across, down = sight.crop
    assert (sight.subject, bool(asked)) == ("fluke", distant)
    assert (left + across / 2, top + down / 2) == pytest.approx((0.6, 0.4), abs=0.05)
