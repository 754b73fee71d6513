"""From similarities to one score, and from scores to the chance of being right."""

from dataclasses import dataclass

import numpy as np

_FEWEST_STRANGERS = 5
_MOST_INFLATION = 6.0
_CLEAR_MATCH = 7.0


@dataclass(frozen=True)
class Calibration:
    """Fitted on whales that the networks were not trained on."""

    edge: float
    pattern: float
    threshold: float
    scale: float
    offset: float
    leniency: float

    def score(self, edge: np.ndarray, pattern: np.ndarray) -> np.ndarray:
        """The log of how much likelier the similarities are for one whale than for two. Lobes are the first axis.

        A lobe can only count in favour: one that disagrees may just be hidden, or seen edge-on.
        """
        lobes = np.logaddexp(0, self.edge * edge + self.pattern * pattern - self.threshold)
        return self.scale * lobes.sum(axis=0) - self.offset

    def allowing_for_quality(self, scores: np.ndarray, poor: np.ndarray) -> np.ndarray:
        """Two clear photos of one whale nearly always match outright. With a poor one, a weak likeness means more."""
        return scores + poor * np.float32(self.leniency) * np.clip(1 - scores / _CLEAR_MATCH, 0, 1)

    def inflation(self, scores: np.ndarray) -> float:
        """How much too high a photo's scores against each whale run. Nothing, for flukes like those of training.

        The middle whale is a stranger, and should score next to the least possible. Where it does not, as among
        drawings, the luckiest stranger is out by about twice as much.
        """
        if len(scores) < _FEWEST_STRANGERS:
            return 0.0
        return float(np.clip(2 * (np.median(scores) + self.offset - 1), 0, _MOST_INFLATION))


def log_chances(scores: np.ndarray, prior_known: float) -> np.ndarray:
    """Bayes' rule over every whale's score. One more value at the end is for a whale that is none of them."""
    prior_each = np.log(prior_known / max(len(scores), 1))
    weights = np.append(scores.astype(float) + prior_each, np.log1p(-prior_known))
    return weights - np.logaddexp.reduce(weights)
