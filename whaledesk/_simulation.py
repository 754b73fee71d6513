"""Open populations of known size, for the demo and for proving the estimators."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Bools = NDArray[np.bool_]


@dataclass(frozen=True)
class Population:
    """Every animal that was ever present, seen or not, by occasion."""

    present: Bools
    transient: Bools

    @property
    def total(self) -> np.ndarray:
        return self.present.sum(axis=0)

    @property
    def residents(self) -> np.ndarray:
        return self.present[~self.transient].sum(axis=0)

    def observe(self, detection: ArrayLike, rng: np.random.Generator) -> Bools:
        """Who is seen when; `detection` is broadcast to animals by occasions."""
        return self.present & (rng.random(self.present.shape) < np.asarray(detection))


def simulate_population(
    rng: np.random.Generator, occasions: int, residents: int, transients: int, survival: float, growth: float = 0.0
) -> Population:
    """Residents die and are replaced by recruits; each occasion brings fresh transients."""
    entry, leaving, passing = [], [], []
    for occasion in range(occasions):
        scale = (1 + growth) ** occasion
        replaced = max(1 - survival / (1 + growth), 0.0)
        recruits = residents if occasion == 0 else int(rng.poisson(residents * scale * replaced))
        visitors = int(rng.poisson(transients * scale))
        entry.append(np.full(recruits + visitors, occasion))
        leaving.append(occasion + np.r_[rng.geometric(max(1 - survival, 1e-9), recruits), np.ones(visitors)])
        passing.append(np.arange(recruits + visitors) >= recruits)
    time = np.arange(occasions)
    present = (np.concatenate(entry)[:, None] <= time) & (time < np.concatenate(leaving)[:, None])
    return Population(present, np.concatenate(passing))
