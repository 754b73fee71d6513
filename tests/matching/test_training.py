"""The parts of training that need no PyTorch. tests/benchmarks/matcher_training.py runs the whole of it."""

import numpy as np
import pytest

from whaledesk.matching._calibration import log_chances
from whaledesk.matching.training import labels
from whaledesk.matching.training.__main__ import main
from whaledesk.matching.training.calibrating import fit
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


def test_calibration_recovers_the_true_chances_of_simulated_similarities():
    # Normal similarities whose means differ by 1.5 deviations in each of four parts: a known likelihood ratio.
    rng, whales = np.random.default_rng(0), np.arange(240) // 2
    similarities = rng.normal(0.2, 0.1, (2, 2, 240, 240)) + 0.15 * (whales[:, None] == whales)
    calibration = fit(similarities, [str(whale) for whale in whales], range(240))
    fresh = rng.normal(0.2, 0.1, (2, 2, 300, 120))
    fresh[..., :150, 0] += 0.15
    true_scores = (0.15 / 0.1**2 * (fresh - 0.275)).sum(axis=(0, 1))
    fitted, true = ([np.exp(log_chances(row, 0.5))[0] for row in s] for s in (calibration.score(*fresh), true_scores))
    assert np.abs(np.subtract(fitted, true)).mean() < 0.04
