"""From similarities to one score, and from scores to the chance of being right."""

from dataclasses import dataclass

import numpy as np

_FEWEST_STRANGERS = 5
_MOST_INFLATION = 6.0
_CLEAR_MATCH = 7.0
# A whale with more photos than this is also likelier to be seen again, which makes up for them.
_SEVERAL_PHOTOS = 3
_FAINT_MIDDLING_AND_SURE = (3.0, 7.0, 16.0)


@dataclass(frozen=True)
class Calibration:
    """Fitted on whales that the networks were not trained on."""

    edge: float
    pattern: float
    threshold: float
    scale: float
    offset: float
    leniency: float
    # How much a faint score and a middling one understate the odds, and how far a whale's many photos overstate them.
    # A model that was trained before these were fitted has none.
    faint: float = 0.0
    middling: float = 0.0
    crowding: float = 0.0

    def score(self, edge: np.ndarray, pattern: np.ndarray) -> np.ndarray:
        """The log of how much likelier the similarities are for one whale than for two. Lobes are the first axis.

        A lobe can only count in favour: one that disagrees may just be hidden, or seen edge-on.
        """
        lobes = np.logaddexp(0, self.edge * edge + self.pattern * pattern - self.threshold)
        return self.scale * lobes.sum(axis=0) - self.offset

    def allowing_for_quality(self, scores: np.ndarray, poor: np.ndarray) -> np.ndarray:
        """Two clear photos of one whale nearly always match outright. With a poor one, a weak likeness means more."""
        return scores + poor * np.float32(self.leniency) * np.clip(1 - scores / _CLEAR_MATCH, 0, 1)

    def log_ratios(self, scores: np.ndarray, photos: np.ndarray) -> np.ndarray:
        """The evidence for each whale, from the scores of a sighting's frames × whales, and its number of photos.

        Every further photo of a whale is another chance of a lucky likeness, and makes a true match less likely to be
        faint. A further frame is another such chance too. So the whales keep the order of their best frames, but
        together they count only as much as they do in the average frame.
        """
        lifted = scores + np.interp(scores, _FAINT_MIDDLING_AND_SURE, (self.faint, self.middling, 0))
        unsure = np.interp(scores, _FAINT_MIDDLING_AND_SURE, (1, 1, 0))
        lifted -= unsure * self.crowding * np.log(np.minimum(photos, _SEVERAL_PHOTOS))
        best = lifted.max(axis=0)
        if len(scores) > 1 and scores.size:
            best += np.log(np.exp(lifted - best.max()).mean(axis=0).sum() / np.exp(best - best.max()).sum())
        return best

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


def never_rising(chances: np.ndarray) -> np.ndarray:
    """Neighbours whose chances are out of order share them equally, which keeps the sum."""
    runs: list[tuple[float, int]] = []
    for total in chances.tolist():
        count = 1
        while runs and runs[-1][0] / runs[-1][1] < total / count:
            before = runs.pop()
            total, count = total + before[0], count + before[1]
        runs.append((total, count))
    return np.array([total / count for total, count in runs for _ in range(count)])
