"""Capture histories that say where each animal was seen."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from whaledesk._words import listed
from whaledesk.estimation._core.histories import CaptureHistories
from whaledesk.estimation._core.types import Bools, EstimationError, Ints

MOST_STATES = 12
_PATTERN = "_pattern"


@dataclass(frozen=True, eq=False)
class StateHistories:
    """`codes` has a row for each of `histories`: 0 where the animal was not seen, and otherwise its state, from 1.

    `surveyed` is by occasion and state. Build one with :meth:`from_strings` or :meth:`from_matrix`.
    """

    histories: CaptureHistories
    codes: Ints
    states: tuple[str, ...]
    surveyed: Bools

    @classmethod
    def from_strings(
        cls,
        histories: Sequence[str],
        counts: ArrayLike | None = None,
        *,
        occasions: Sequence[int] | None = None,
        intervals: ArrayLike | None = None,
        groups: Mapping[str, Sequence[str]] | None = None,
        individual_covariates: Mapping[str, ArrayLike] | None = None,
        occasion_covariates: Mapping[str, ArrayLike] | None = None,
    ) -> "StateHistories":
        """Read histories such as ``"A0BB"``, in which each letter or digit but 0 is a state."""
        if len(histories) == 0:
            raise EstimationError("There are no capture histories.")
        for row, history in enumerate(histories, 1):
            if len(history) != len(histories[0]) or not history.replace(".", "0").isalnum():
                raise EstimationError(
                    f"History {row} is {history!r}. Each needs {len(histories[0])} characters: letters, digits or '.'."
                )
        states = sorted(set("".join(histories)) - set("0."))
        number = {".": np.nan, "0": 0} | {state: n for n, state in enumerate(states, 1)}
        return cls.from_matrix(
            [[number[character] for character in history] for history in histories],
            states,
            counts,
            occasions=occasions,
            intervals=intervals,
            groups=groups,
            individual_covariates=individual_covariates,
            occasion_covariates=occasion_covariates,
        )

    @classmethod
    def from_matrix(
        cls,
        matrix: ArrayLike,
        states: Sequence[str],
        counts: ArrayLike | None = None,
        *,
        surveyed: ArrayLike | None = None,
        occasions: Sequence[int] | None = None,
        intervals: ArrayLike | None = None,
        groups: Mapping[str, Sequence[str]] | None = None,
        individual_covariates: Mapping[str, ArrayLike] | None = None,
        occasion_covariates: Mapping[str, ArrayLike] | None = None,
    ) -> "StateHistories":
        """Read a matrix of 0 and the numbers of `states`, from 1. The rest is as for `CaptureHistories`."""
        if not 2 <= len(set(states)) == len(states) <= MOST_STATES or not all(states):
            raise EstimationError(
                f"A multistate model needs 2 to {MOST_STATES} states with different names, and these histories have "
                f"{listed(states) or 'none'}. With one state, fit a CJS model; with too many, pool some."
            )
        values = np.asarray(matrix, dtype=float)
        if values.ndim != 2 or not np.all(np.isin(values, np.arange(len(states) + 1)) | np.isnan(values)):
            raise EstimationError(f"Histories must be a matrix of the numbers 0 to {len(states)}, one row an animal.")
        patterns, which = np.unique(np.nan_to_num(values).astype(np.int64), axis=0, return_inverse=True)
        # As a covariate, the pattern keeps histories that differ only in state from being pooled.
        histories = CaptureHistories.from_matrix(
            np.sign(values),
            counts,
            occasions=occasions,
            intervals=intervals,
            groups=groups,
            individual_covariates={**(individual_covariates or {}), _PATTERN: which.ravel()},
            occasion_covariates=occasion_covariates,
        )
        covariates = dict(histories.individual_covariates)
        codes = patterns[covariates.pop(_PATTERN).astype(np.int64)]
        shape = (values.shape[1], len(states))
        effort = np.ones(shape, dtype=bool) if surveyed is None else np.array(surveyed, dtype=bool)
        found = cls(replace(histories, individual_covariates=covariates), codes, tuple(states), effort)
        if effort.shape != shape or found.seen[~effort].any():
            raise EstimationError(
                "Say what was surveyed by occasion and state, and include wherever an animal was seen."
            )
        return found

    @property
    def seen(self) -> Ints:
        """Animals by occasion and state."""
        return np.column_stack([self.histories.counts @ (self.codes == n + 1) for n in range(len(self.states))])

    def moves(self) -> Ints:
        """How often a sighting in one state (row) was next followed by one in each (column)."""
        row, occasion = np.nonzero(self.codes)
        state, again, size = self.codes[row, occasion] - 1, row[1:] == row[:-1], len(self.states)
        totals = np.bincount((state[:-1] * size + state[1:])[again], self.histories.counts[row[1:][again]], size * size)
        return totals.reshape(size, size).astype(np.int64)
