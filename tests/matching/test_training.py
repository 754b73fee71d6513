"""The parts of training that need no PyTorch. tests/benchmarks/matcher_training.py runs the whole of it."""

import cv2
import numpy as np
import pytest

from whaledesk._progress import silent
from whaledesk.matching import bundled_model
from whaledesk.matching._describing.aligning import level_fluke
from whaledesk.matching._searching.calibration import Calibration, log_chances
from whaledesk.matching.training import labels
from whaledesk.matching.training.__main__ import main
from whaledesk.matching.training.calibrating import fit, fit_chances
from whaledesk.matching.training.choosing import true_readings
from whaledesk.matching.training.levelling import Lobe, level_all, stored
from whaledesk.matching.training.masks import LEFT, RIGHT, grow_mask


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", '"file" and "whale"'),
        ("photo,id\na.jpg,1\n", '"file" and "whale"'),
        ("file,whale\nabsent.jpg,1\n", "lacks absent.jpg"),
        ("file,whale\na.jpg,1\na.jpg,2\n", "two whales"),
        ("file,whale\na.jpg,1\n", "at least 25 whales"),
    ],
)
def test_bad_labels_are_explained(tmp_path, capsys, text, complaint):
    (tmp_path / "a.jpg").touch()
    (tmp_path / "labels.csv").write_text(text)
    assert main([str(tmp_path), str(tmp_path / "labels.csv"), "-o", str(tmp_path / "model")]) == 1
    assert complaint in capsys.readouterr().err


def test_the_held_out_whales_do_not_depend_on_row_order():
    whales = [f"W{number}" for number in range(100)]
    assert labels.held_out(whales) == labels.held_out(reversed(whales * 2))
    assert len(labels.held_out(whales)) == 12


def test_a_mask_grows_from_a_few_points_up_to_the_trailing_edge(drawn):
    truth = drawn(1, white=0.1)
    points = np.array([truth.left_tip, truth.right_tip, (780, 270), (520, 410), (480, 410), (220, 270)])
    lobes = grow_mask(truth.image, points).lobes
    scale = lobes.shape[1] / 1000
    columns = (np.arange(150, 850, 10) * scale).astype(int)
    top = (lobes[:, columns] > 0).argmax(axis=0) / scale
    assert np.median(np.abs(top - np.interp(columns / scale, *truth.edge.T))) < 4
    assert lobes[int(280 * scale), [int(450 * scale), int(550 * scale)]].tolist() == [LEFT, RIGHT]


def test_levelled_photos_come_back_from_disk_and_an_empty_one_is_left_out(tmp_path, drawn, water):
    for name, image in (("half.png", drawn(1).image[:, :560]), ("sea.png", water(600, 400))):
        cv2.imwrite(str(tmp_path / name), image[:, :, ::-1])
    files = level_all(tmp_path, ["sea.png", "half.png"], bundled_model(), tmp_path, silent)
    assert list(files) == ["half.png"]
    left, right, *further = stored(files["half.png"])
    fluke, _ = level_fluke(np.ascontiguousarray(drawn(1).image[:, :560]), bundled_model().segmenter)
    assert (left.side, right.side, left.fluke.notch) == (0, 1, fluke.notch)
    assert np.array_equal(left.fluke.grey, fluke.grey)
    assert further


def test_a_reading_is_trained_on_only_if_the_whales_other_photo_shares_its_edge(drawn):
    model = bundled_model()
    own, again, stranger = (level_fluke(drawn(*key).image, model.segmenter)[0] for key in ((1, 0), (1, 1), (2, 0)))
    plain, misread = [Lobe(own, 0), Lobe(own, 1)], [Lobe(stranger, 0), Lobe(stranger, 1), Lobe(again, 0)]
    for side, expected in ((0, again), (1, stranger)):
        (first,), (second,) = true_readings([plain, misread], side, model.edge)
        assert first.fluke is own
        assert second.fluke is expected


@pytest.mark.parametrize("understated", [0.0, 1.5])
def test_the_chances_are_lifted_by_as_much_as_the_scores_understate_the_odds(understated):
    # Normal scores with means of ±8 and a variance of 16 are their own log likelihood ratio.
    rng, whales = np.random.default_rng(0), np.arange(1000) // 2
    scores = rng.normal(-8, 4, (600, 1000)) + 16 * (whales[:600, None] == whales) - understated
    fitted = fit_chances(Calibration(1, 1, 1, 1, 1, 1), scores, whales.astype(str), range(600))
    middling = np.array([[3.0, 5.0]])
    assert fitted.log_ratios(middling, np.ones(2)) == pytest.approx(middling[0] + understated, abs=0.5)


def test_calibration_recovers_the_true_chances_of_simulated_similarities():
    # Normal similarities whose means differ by 1.5 deviations in each of four parts: a known likelihood ratio.
    rng, whales = np.random.default_rng(0), np.arange(240) // 2
    similarities = rng.normal(0.2, 0.1, (2, 2, 240, 240)) + 0.15 * (whales[:, None] == whales)
    calibration = fit(similarities, [str(whale) for whale in whales], range(240), np.zeros(240, bool))
    fresh = rng.normal(0.2, 0.1, (2, 2, 300, 120))
    fresh[..., :150, 0] += 0.15
    true_scores = (0.15 / 0.1**2 * (fresh - 0.275)).sum(axis=(0, 1))
    fitted, true = ([np.exp(log_chances(row, 0.5))[0] for row in s] for s in (calibration.score(*fresh), true_scores))
    assert np.abs(np.subtract(fitted, true)).mean() < 0.04


@pytest.mark.parametrize(("failing", "least", "most"), [(0.0, 0, 1.2), (0.6, 1.5, 7)])
def test_calibration_is_lenient_only_where_poor_photos_fail_to_match(failing, least, most):
    rng, whales = np.random.default_rng(0), np.arange(240) // 2
    poor = rng.random(240) < 0.25
    spoilt = poor & (rng.random(240) < failing)
    same = (whales[:, None] == whales) & ~spoilt & ~spoilt[:, None]
    similarities = rng.normal(0.2, 0.1, (2, 2, 240, 240)) + 0.3 * same
    assert least < fit(similarities, [str(whale) for whale in whales], range(240), poor).leniency < most
