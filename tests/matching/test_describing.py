import subprocess
import sys
from pathlib import Path

import cv2
import numpy as np
import pytest

from whaledesk._errors import WhaledeskError
from whaledesk.matching import Description, Gallery, Model, Outline, bundled_model, describe, evidence
from whaledesk.matching.training.labels import read_photo


def assert_landmarks(found, truth):
    span = np.hypot(*(truth.right_tip - truth.left_tip))
    for name in ("left_tip", "notch", "right_tip"):
        assert np.hypot(*(getattr(found, name) - getattr(truth, name))) < 0.03 * span, name


def test_the_edge_is_traced_to_a_fraction_of_a_pixel(drawn):
    truth = drawn(1)
    found = describe(truth.image)
    x, y = found.edge.T
    assert np.ptp(x) > 760
    assert np.median(np.abs(y - np.interp(x, *truth.edge.T))) < 0.5
    assert found.box == pytest.approx((100, 120, 900, 410), abs=25)


@pytest.mark.parametrize("seed", range(5))
def test_landmarks_follow_the_fluke_when_it_is_turned_and_scaled(drawn, seed):
    rng = np.random.default_rng(seed)
    matrix = cv2.getRotationMatrix2D((500, 250), rng.uniform(-25, 25), rng.uniform(0.4, 1.1))
    matrix[:, 2] += rng.uniform(80, 200, 2)
    truth = drawn(seed).warped(matrix, (1300, 900))
    assert_landmarks(describe(truth.image), truth)


def test_a_small_fluke_is_found_in_a_24_megapixel_frame(drawn, water, gallery):
    frame = water(6000, 4000)
    frame[2900:3150, 700:1200] = cv2.resize(drawn(3, 2).image, (500, 250), interpolation=cv2.INTER_AREA)
    found = describe(frame)
    assert found.notch == pytest.approx(drawn(3).notch / 2 + (700, 2900), abs=12)
    assert gallery.rank(found).candidates[0].whale == 3


@pytest.mark.parametrize(("columns", "hidden"), [(np.s_[:540], "right_tip"), (np.s_[460:], "left_tip")])
def test_half_a_fluke_matches(drawn, gallery, columns, hidden):
    found = describe(drawn(4, 2).image[:, columns])
    assert getattr(found, hidden) is None
    assert gallery.rank(found).candidates[0].whale == 4


def test_a_real_lobe_standing_on_end_matches_and_is_matched(real_photos):
    albums = [paths for paths in real_photos.values() if len(paths) > 1][:8]
    level, standing = Gallery(), Gallery()
    pairs = {}
    for whale, paths in enumerate(albums):
        image = read_photo(paths[1])
        half = image[:, : round(describe(image).notch[0])]
        pairs[whale] = describe(read_photo(paths[0])), describe(cv2.rotate(half, cv2.ROTATE_90_CLOCKWISE))
        level.add(whale, whale, pairs[whale][0])
        if pairs[whale][1]:
            standing.add(whale, whale, Description.from_bytes(pairs[whale][1].to_bytes()))
    for gallery, asking in ((level, 1), (standing, 0)):
        found = {whale: gallery.rank(pair[asking]).candidates[0] for whale, pair in pairs.items() if pair[1]}
        assert sum(best.whale == whale for whale, best in found.items()) >= 6
    surest = max(found, key=lambda whale: found[whale].score)
    traced = np.concatenate([stretch.second for stretch in evidence(*pairs[surest]).stretches])
    assert np.ptp(traced[:, 1]) > np.ptp(traced[:, 0])


def test_a_flipped_slide_matches(drawn, described, gallery):
    found = describe(drawn(6, 2).image[:, ::-1])
    assert gallery.rank(found).candidates[0].whale == 6
    leftmost = evidence(found, described(6)).stretches[0]
    assert leftmost.second[:, 0].max() < 500 < leftmost.first[:, 0].min()


def test_empty_pictures_hold_no_fluke(water):
    for image in (water(900, 600), np.zeros((400, 600, 3), np.uint8), np.zeros((1, 1), np.uint8), water(4000, 20)):
        assert describe(image) is None


def test_grey_and_transparent_images_are_read(drawn):
    truth = drawn(2)
    for conversion in (cv2.COLOR_RGB2GRAY, cv2.COLOR_RGB2RGBA):
        assert_landmarks(describe(cv2.cvtColor(truth.image, conversion)), truth)


@pytest.mark.parametrize("image", [np.zeros((50, 50, 3)), np.zeros((50, 50, 2), np.uint8), np.zeros(9, np.uint8)])
def test_other_arrays_are_refused(image):
    with pytest.raises(WhaledeskError, match="8-bit RGB"):
        describe(image)


def test_a_crop_chooses_between_two_flukes(drawn, gallery):
    both = np.hstack([drawn(5, 2).image, drawn(6, 2).image])
    for whale, left in ((5, 0), (6, 1000)):
        found = describe(both, Outline(box=(left + 80, 90, left + 920, 440)))
        assert found.notch == pytest.approx(drawn(whale).notch + np.array([left, 0]), abs=20)
        assert gallery.rank(found).candidates[0].whale == whale


def test_marked_tips_turn_an_upside_down_fluke(drawn, gallery):
    truth = drawn(7, 2).warped([[-1, 0, 999], [0, -1, 499]], (1000, 500))
    found = describe(truth.image, Outline(None, tuple(truth.left_tip), tuple(truth.notch), tuple(truth.right_tip)))
    assert [*found.left_tip, *found.notch] == pytest.approx([*truth.left_tip, *truth.notch])
    assert gallery.rank(found).candidates[0].whale == 7


def test_marks_are_described_even_where_no_fluke_is_seen(water):
    found = describe(water(900, 600), Outline(left_tip=(100, 200), notch=(400, 280), right_tip=(700, 200)))
    assert found.right_tip == (700, 200)


@pytest.mark.parametrize(
    ("outline", "complaint"),
    [
        (Outline(box=(2000, 0, 3000, 400)), "crop"),
        (Outline(left_tip=(100, 120), right_tip=(102, 120)), "same place"),
        (Outline(left_tip=(100, 120), notch=(900, 200), right_tip=(500, 120)), "between the tips"),
        (Outline(notch=(float("nan"), 0)), "outside the photo"),
    ],
)
def test_impossible_corrections_are_explained(drawn, outline, complaint):
    with pytest.raises(WhaledeskError, match=complaint):
        describe(drawn(1).image, outline)


@pytest.mark.parametrize("seed", range(12))
def test_any_marks_give_a_usable_answer_or_an_explanation(drawn, gallery, seed):
    rng = np.random.default_rng(seed)
    points = [tuple(rng.uniform(0, (1000, 500))) if rng.random() < 0.6 else None for _ in range(3)]
    box = tuple(rng.uniform(0, (1000, 500) * 2)) if rng.random() < 0.4 else None
    try:
        found = describe(drawn(1).image, Outline(box, *points))
    except WhaledeskError as error:
        assert "fluke" in str(error)
    else:
        assert found is None or np.isfinite([*found.box, *found.edge.ravel(), gallery.rank(found).chance_new]).all()


def test_a_description_survives_as_bytes(described):
    data = described(1).to_bytes()
    assert len(data) < 100_000
    assert Description.from_bytes(data) == described(1) != described(2)
    assert Description.from_bytes(data).version == bundled_model().version
    for damaged in (b"", data[:-1], data[:100] + b"\0\1\2" + data[103:]):
        with pytest.raises(WhaledeskError, match="Index the photo again"):
            Description.from_bytes(damaged)


def test_a_damaged_model_is_named(tmp_path, drawn):
    (tmp_path / "segmenter.onnx").write_bytes(b"not a network")
    with pytest.raises(WhaledeskError, match=r"segmenter\.onnx is missing or damaged"):
        describe(drawn(1).image, model=Model(tmp_path))


def test_importing_the_package_loads_no_heavy_library():
    code = "import sys, whaledesk.matching; print(sorted({'cv2', 'onnxruntime', 'torch', 'scipy'} & set(sys.modules)))"
    root = Path(__file__).resolve().parents[2]
    assert subprocess.check_output([sys.executable, "-c", code], cwd=root, text=True).strip() == "[]"


def test_the_bundled_model_is_small():
    assert sum(path.stat().st_size for path in bundled_model().folder.iterdir()) < 20e6
