import itertools
import shutil

import numpy as np
import pytest
from scipy.optimize import isotonic_regression

from whaledesk._errors import WhaledeskError
from whaledesk.matching import Gallery, Model, bundled_model, describe, evidence, suggest_quality
from whaledesk.matching._searching.calibration import Calibration, log_chances, never_rising
from whaledesk.matching._searching.similarity import (
    BEND_COST,
    DIMENSIONS,
    EDGE_FLOOR,
    Search,
    block_scores,
    edge_similarity,
    pattern_similarity,
)
from whaledesk.matching.training.labels import read_photo


def test_a_known_whale_comes_first_and_each_whale_comes_once(gallery, described):
    ranking = gallery.rank(described(2, 2), top=100)
    assert ranking.candidates[0].whale == ranking.candidates[0].photo[0] == 2
    assert ranking.candidates[0].chance > 0.9
    assert not ranking.probably_new
    assert sorted(candidate.whale for candidate in ranking.candidates) == list(range(8))
    assert sum(candidate.chance for candidate in ranking.candidates) + ranking.chance_new == pytest.approx(1)


def test_a_sighting_is_matched_by_its_best_photo(gallery, described):
    best = gallery.rank([described(20), described(5, 2)]).candidates[0]
    assert (best.whale, best.query) == (5, 1)


def test_excluded_photos_count_as_absent(gallery, described):
    query, own = described(2, 2), [(2, 0), (2, 1)]
    excluded = gallery.rank(query, exclude=[*own, "never added"])
    for photo in own:
        gallery.remove(photo)
    removed = gallery.rank(query)
    assert [one.whale for one in excluded.candidates] == [one.whale for one in removed.candidates]
    assert excluded.chance_new == pytest.approx(removed.chance_new, abs=1e-4)


def test_a_stranger_among_look_alike_drawings_is_not_given_a_high_chance(gallery, described):
    assert max(gallery.rank(described(whale)).candidates[0].chance for whale in range(20, 24)) < 0.8


def test_an_empty_gallery_says_new(described):
    ranking = Gallery().rank(described(1))
    assert (ranking.candidates, ranking.chance_new, ranking.probably_new) == ((), 1, True)
    assert Gallery().rank_photos(described(1)) == []


def test_a_photo_without_a_whale_is_ranked_only_among_photos(gallery, described):
    gallery.add("unidentified", None, described(20))
    assert gallery.rank_photos(described(20, 1), top=1)[0].photo == "unidentified"
    assert len(gallery.rank(described(20, 1), top=100).candidates) == 8
    gallery.assign("unidentified", "new")
    assert gallery.rank(described(20, 1)).candidates[0].whale == "new"


@pytest.mark.parametrize("seed", range(3))
def test_any_history_of_edits_scores_each_photo_as_it_would_alone(gallery, described, seed):
    query = described(0, 2)
    alone = {match.photo: match.score for match in gallery.rank_photos(query, top=16)}
    rng, edited, expected = np.random.default_rng(seed), Gallery(), {}
    for share_added in np.repeat([0.9, 0.1, 0.6], 1200):  # grows and shrinks across pages
        key = int(rng.integers(700))
        if rng.random() < share_added:
            expected[key] = (int(rng.integers(8)), int(rng.integers(2)))
            edited.add(key, expected[key][0], described(*expected[key]))
        else:
            expected.pop(key, None)
            edited.remove(key)
    assert edited.photos() == {key: whale for key, (whale, _) in expected.items()}
    scores = {match.photo: match.score for match in edited.rank_photos(query, top=700)}
    assert scores == pytest.approx({key: alone[photo] for key, photo in expected.items()}, abs=1e-3)


def test_descriptions_of_another_model_are_refused(tmp_path, described):
    shutil.copytree(bundled_model().folder, tmp_path / "other")
    (tmp_path / "other" / "edge.onnx").write_bytes(b"other weights")
    with pytest.raises(WhaledeskError, match="another version"):
        Gallery(Model(tmp_path / "other")).add("photo", "whale", described(1))


def test_a_poor_photo_counts_less_against_a_whale_than_a_clear_one(real_photos):
    images = (read_photo(paths[0]) for paths in real_photos.values())
    own, stranger = itertools.islice((image for image in images if suggest_quality(describe(image)).acceptable), 2)
    query, clear, dark = describe(own), describe(stranger), describe(stranger // 10)
    gallery = Gallery()
    for photo, description in (("query", query), ("clear", clear), ("dark", dark)):
        gallery.add(photo, photo, description)
    plain = gallery.cross_scores(["query"], gallery, ["clear", "dark"])[0]
    ranked = {each.photo: each.score for each in gallery.rank(query).candidates}
    assert [suggest_quality(each).acceptable for each in (query, clear, dark)] == [True, True, False]
    assert ranked["clear"] == pytest.approx(plain[0])
    assert ranked["dark"] > plain[1] + 0.5


def test_chances_follow_bayes_rule():
    # Priors of 0.1, 0.1 and 0.8 times likelihood ratios of 30, 2 and 1 make 3, 0.2 and 0.8.
    assert np.exp(log_chances(np.log([30, 2]), prior_known=0.2)) == pytest.approx([0.75, 0.05, 0.2])


@pytest.mark.parametrize("seed", range(5))
def test_edge_similarity_is_the_best_of_all_gentle_alignments(seed):
    scores = np.random.default_rng(seed).normal(0.02, 0.02, (4, 5, 1))
    best = max(
        scores[range(4), shifts, 0].clip(min=EDGE_FLOOR).sum() - BEND_COST * np.abs(np.diff(shifts)).sum()
        for shifts in itertools.product(range(5), repeat=4)
        if np.abs(np.diff(shifts)).max() <= 1
    )
    assert edge_similarity(scores) == pytest.approx([best])


@pytest.mark.parametrize("seed", range(3))
def test_pattern_similarity_sums_each_blocks_best_shift(seed):
    search = Search(grid=(4, 6), block=(2, 2), reach=(1, 1))
    first, second = np.random.default_rng(seed).normal(size=(2, 4, 6, DIMENSIONS))
    padded = np.pad(first, ((1, 1), (1, 1), (0, 0)))
    expected = sum(
        max(
            np.vdot(padded[y + v : y + v + 2, x + u : x + u + 2], second[y : y + 2, x : x + 2])
            for v, u in np.ndindex(3, 3)
        )
        for y, x in itertools.product((0, 2), (0, 2, 4))
    )
    scores = block_scores(search.shifted_blocks(first), search.blocks(second)[None])
    assert pattern_similarity(scores) == pytest.approx([expected])
    assert np.array_equal(search.cells(search.blocks(first)), first)


def test_evidence_points_at_the_same_places_in_both_photos(drawn):
    matrix = np.array([[0.7, 0.1, 200], [-0.1, 0.6, 300]])
    first, second = describe(drawn(1, 0).image), describe(drawn(1, 1).warped(matrix, (1200, 800)).image)
    found = evidence(first, second)
    for parts, tolerance in ((found.stretches, 6), (found.patches, 20)):
        assert len(parts) >= 12
        misses = [np.hypot(*(part.first @ matrix[:, :2].T + matrix[:, 2] - part.second).T).mean() for part in parts]
        assert np.median(misses) < tolerance
    assert len(evidence(first, describe(drawn(2).image)).stretches) < len(found.stretches) / 2


def test_real_whales_are_recognised_and_strangers_are_called_new(real_photos):
    pairs = {whale: paths[:2] for whale, paths in real_photos.items() if len(paths) > 1}
    gallery, queries = Gallery(), {}
    for whale, (first, second) in itertools.islice(pairs.items(), 25):
        gallery.add(whale, whale, describe(read_photo(first)))
        queries[whale] = describe(read_photo(second))
    assert sum(gallery.rank(query).candidates[0].whale == whale for whale, query in queries.items()) >= 22
    assert sum(gallery.rank(query, exclude=[whale]).probably_new for whale, query in queries.items()) >= 22


def test_frames_that_say_the_same_count_once_and_one_lucky_frame_counts_less():
    calibration, photos = Calibration(1, 1, 1, 1, 1, 1), np.ones(2)
    frame = np.log([12.0, 3.0])
    assert calibration.log_ratios(np.array([frame] * 3), photos) == pytest.approx(frame)
    # The frames' ratios sum to 15, 2 and 1, which average 6, and that is shared as 12 is to 3.
    mixed = np.log([[12, 3], [1, 1], [0.5, 0.5]])
    assert np.exp(calibration.log_ratios(mixed, photos)) == pytest.approx([4.8, 1.2])


@pytest.mark.parametrize("seed", range(5))
def test_chances_are_put_in_order_as_isotonic_regression_would(seed):
    chances = np.random.default_rng(seed).dirichlet(np.linspace(3, 0.5, 12))
    assert never_rising(chances) == pytest.approx(isotonic_regression(chances, increasing=False).x)


def test_a_model_that_the_first_release_trained_still_ranks(tmp_path, described):
    folder = shutil.copytree(bundled_model().folder, tmp_path / "own")
    six = '{"edge": 25.2, "pattern": 13.4, "threshold": 8.1, "scale": 0.95, "offset": 5.7, "leniency": 2.75}'
    (folder / "calibration.json").write_text(six)
    gallery = Gallery(Model(folder))
    gallery.add("photo", "whale", described(1))
    (only,) = gallery.rank(described(2), prior_known=0.5).candidates
    assert only.chance == pytest.approx(1 / (1 + np.exp(-only.score)))
