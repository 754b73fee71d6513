import cv2
import numpy as np
import pytest

from whaledesk.matching import Quality, describe, suggest_quality

DAMAGE = {
    "proportion_visible": lambda image: image[:, :560],
    "fluke_angle": lambda image: cv2.resize(image, None, fx=1, fy=0.35, interpolation=cv2.INTER_AREA),
    "lateral_angle": lambda image: cv2.resize(image, None, fx=0.45, fy=1, interpolation=cv2.INTER_AREA),
    "sharpness": lambda image: cv2.GaussianBlur(image, (0, 0), 5),
    "lighting": lambda image: image // 6,
}


def test_a_square_sharp_well_lit_fluke_passes(drawn):
    assert max(suggest_quality(describe(drawn(1, white=0.1).image)).scores) <= 2


@pytest.mark.parametrize("category", DAMAGE)
def test_each_kind_of_damage_fails_its_own_category(drawn, category):
    quality = suggest_quality(describe(DAMAGE[category](drawn(1, white=0.1).image)))
    assert getattr(quality, category) >= 4
    assert not quality.acceptable


@pytest.mark.parametrize(("white", "expected"), [(0.85, 1), (0.65, 2), (0.45, 3), (0.27, 4), (0.03, 5)])
def test_pigmentation_type_follows_the_share_of_white(drawn, white, expected):
    assert suggest_quality(describe(drawn(1, white=white).image)).pigmentation == expected


def test_sheen_on_a_black_fluke_is_not_white(drawn):
    image = drawn(2, white=0.0).image
    sheen = np.linspace(0, 70, image.shape[1])[:, None] * (image.max(axis=2, keepdims=True) < 60)
    assert suggest_quality(describe((image + sheen).astype(np.uint8))).pigmentation == 5


def test_half_a_fluke_has_no_pigmentation_type(drawn):
    assert suggest_quality(describe(drawn(1).image[:, :560])).pigmentation == 0


def test_a_four_rejects_and_a_three_does_not():
    assert Quality(3, 3, 3, 3, 3, pigmentation=5).acceptable
    assert not Quality(1, 1, 1, 4, 1, pigmentation=1).acceptable
