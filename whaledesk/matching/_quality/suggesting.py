"""Suggested quality scores (Grove et al., after Calambokidis et al.) and pigmentation type (Rosenbaum et al.)."""

from dataclasses import dataclass

from whaledesk.matching._describing.description import Description

_REJECTED_FROM = 4
# The segmenter is less sure than this where spray, water or another whale hides the outline.
_CLEAR_OUTLINE = 0.94


@dataclass(frozen=True)
class Quality:
    """Scores run from 1, the best, to 5. They are suggestions until a person accepts them."""

    proportion_visible: int
    fluke_angle: int
    lateral_angle: int
    sharpness: int
    lighting: int
    pigmentation: int  # 1 almost all white to 5 almost all black; 0 when it cannot be told

    @property
    def scores(self) -> tuple[int, int, int, int, int]:
        return self.proportion_visible, self.fluke_angle, self.lateral_angle, self.sharpness, self.lighting

    @property
    def acceptable(self) -> bool:
        """A 4 or a 5 in any category rejects the photo."""
        return max(self.scores) < _REJECTED_FROM


def suggest_quality(description: Description) -> Quality:
    measures = description.measures
    visible = _falling(measures.visible, (0.85, 0.72, 0.6, 0.4))
    if description.left_tip is None or description.right_tip is None:
        visible = max(visible, _REJECTED_FROM)
    fluke_angle = _falling(measures.depth, (0.36, 0.29, 0.23, 0.17))
    lateral_angle = max(
        _rising(measures.depth, (0.52, 0.6, 0.72, 0.9)),
        _rising(measures.imbalance, (0.14, 0.24, 0.36, 0.5)),
        _rising(measures.thinning, (0.4, 0.7, 1.0, 1.5)),
    )
    lighting = max(
        _falling(measures.contrast, (80, 55, 35, 20)),
        _falling(measures.tones, (70, 42, 24, 12)),
        _rising(measures.burnt, (0.03, 0.15, 0.4, 0.65)),
    )
    hidden = max(visible, fluke_angle) >= _REJECTED_FROM or lighting == 5
    if measures.confidence < _CLEAR_OUTLINE:
        visible = max(visible, _REJECTED_FROM)
    return Quality(
        proportion_visible=visible,
        fluke_angle=fluke_angle,
        lateral_angle=lateral_angle,
        sharpness=_rising(measures.blur, (4.2, 5.4, 7.0, 9.5)),
        lighting=lighting,
        pigmentation=0 if hidden else _falling(measures.white, (0.8, 0.6, 0.4, 0.2)),
    )


def _rising(value: float, limits: tuple[float, float, float, float]) -> int:
    return 1 + sum(value > limit for limit in limits)


def _falling(value: float, limits: tuple[float, float, float, float]) -> int:
    return 1 + sum(value < limit for limit in limits)
