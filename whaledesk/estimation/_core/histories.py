"""Capture histories, checked and pooled."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from whaledesk.estimation._core.types import Bools, EstimationError, Floats, Ints

_RESERVED = ("time", "Time", "transient")


@dataclass(frozen=True, eq=False)
class CaptureHistories:
    """Distinct capture histories with the number of animals that had each.

    Build one with :meth:`from_strings` or :meth:`from_matrix`, which check and pool the rows.
    """

    seen: Bools
    counts: Ints
    lost: Bools
    surveyed: Bools
    occasions: tuple[int, ...]
    intervals: Floats
    groups: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    individual_covariates: Mapping[str, Floats] = field(default_factory=dict)
    occasion_covariates: Mapping[str, Floats] = field(default_factory=dict)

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
    ) -> "CaptureHistories":
        """Read histories such as ``"0110"``; a dot marks an occasion without a survey.

        The other arguments are those of :meth:`from_matrix`.
        """
        if len(histories) == 0:
            raise EstimationError("There are no capture histories.")
        width = len(histories[0])
        for row, history in enumerate(histories, 1):
            if len(history) != width or history.strip("01."):
                raise EstimationError(f"History {row} is {history!r}. Each needs {width} characters, all 0, 1 or '.'.")
        codes = np.frombuffer("".join(histories).encode(), np.uint8).reshape(len(histories), width)
        return cls.from_matrix(
            np.where(codes == ord("."), np.nan, codes == ord("1")),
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
        counts: ArrayLike | None = None,
        *,
        occasions: Sequence[int] | None = None,
        intervals: ArrayLike | None = None,
        groups: Mapping[str, Sequence[str]] | None = None,
        individual_covariates: Mapping[str, ArrayLike] | None = None,
        occasion_covariates: Mapping[str, ArrayLike] | None = None,
    ) -> "CaptureHistories":
        """Read a 0/1 matrix of animals by occasions; NaN marks an occasion without a survey.

        A negative count is MARK's loss on capture. `occasions` names the columns (1, 2, …), and
        `intervals` defaults to the gaps between those names. Groups and individual covariates
        have a value a row. An occasion covariate has a value an occasion, or one an interval.
        """
        values = np.asarray(matrix, dtype=float)
        if values.ndim != 2 or not np.all((values == 0) | (values == 1) | np.isnan(values)):
            raise EstimationError("Histories must be a matrix of 0 and 1, one row an animal.")
        rows, width = values.shape
        given = np.ones(rows) if counts is None else _numbers("counts", counts, (rows,))
        if np.any(given != np.round(given)):
            raise EstimationError("Counts of animals must be whole numbers.")
        names = tuple(range(1, width + 1)) if occasions is None else tuple(map(int, occasions))
        if len(names) != width or np.any(np.diff(names) <= 0):
            raise EstimationError(f"Give {width} occasions, in rising order.")
        gaps = _numbers("intervals", np.diff(names) if intervals is None else intervals, (max(width - 1, 0),))
        if np.any(gaps <= 0):
            raise EstimationError("Every interval between occasions must be above zero.")

        labels = {name: np.asarray(value, dtype=str) for name, value in (groups or {}).items()}
        if any(value.shape != (rows,) for value in labels.values()):
            raise EstimationError(f"A group needs {rows} labels, one a history.")
        traits = {n: _numbers(n, v, (rows,)) for n, v in (individual_covariates or {}).items()}
        covariates = {n: _numbers(n, v, (width, width - 1)) for n, v in (occasion_covariates or {}).items()}
        _check_names([*labels, *traits, *covariates])

        seen, surveyed = values == 1, ~np.isnan(values)
        keep = np.flatnonzero(seen.any(axis=1) & (given != 0))
        if keep.size == 0:
            raise EstimationError("No animal was seen on any occasion.")
        bits = np.packbits(np.column_stack([seen, surveyed, given < 0]), axis=1)
        codes = [np.unique(v, return_inverse=True)[1] for v in (*labels.values(), *traits.values())]
        example, pool = distinct_rows(np.column_stack([bits, *codes])[keep])
        chosen = keep[example]
        return cls(
            seen=seen[chosen],
            counts=np.bincount(pool, np.abs(given[keep])).astype(np.int64),
            lost=given[chosen] < 0,
            surveyed=surveyed[chosen],
            occasions=names,
            intervals=gaps,
            groups={name: tuple(value[chosen].tolist()) for name, value in labels.items()},
            individual_covariates={name: value[chosen] for name, value in traits.items()},
            occasion_covariates=covariates,
        )

    def __post_init__(self) -> None:
        # Fits and cached properties refer to these arrays.
        for array in (self.seen, self.counts, self.lost, self.surveyed, self.intervals):
            array.setflags(write=False)

    @cached_property
    def first(self) -> Ints:
        """Index of each history's first capture."""
        return self.seen.argmax(axis=1)

    @cached_property
    def last(self) -> Ints:
        """Index of each history's last capture."""
        return len(self.occasions) - 1 - self.seen[:, ::-1].argmax(axis=1)

    @property
    def individuals(self) -> int:
        return int(self.counts.sum())

    @cached_property
    def seen_by_occasion(self) -> Ints:
        return self.counts @ self.seen

    @cached_property
    def new_by_occasion(self) -> Ints:
        return np.bincount(self.first, self.counts, len(self.occasions)).astype(np.int64)

    @property
    def resightings(self) -> int:
        """Captures after an animal's first."""
        return int(self.seen_by_occasion.sum()) - self.individuals

    @cached_property
    def releases_by_occasion(self) -> Ints:
        """Captures that were not losses."""
        losses = np.bincount(self.last, self.counts * self.lost, len(self.occasions))
        return self.seen_by_occasion - losses.astype(np.int64)

    def m_array(self) -> Ints:
        """Animals released at occasion i (row) and next seen at occasion j + 1 (column)."""
        size = len(self.occasions) - 1
        row, occasion = np.nonzero(self.seen)
        again = row[1:] == row[:-1]
        cell = occasion[:-1][again] * size + occasion[1:][again] - 1
        totals = np.bincount(cell, self.counts[row[1:][again]], size * size)
        return totals.reshape(size, size).astype(np.int64)

    def by_group(self) -> dict[str, "CaptureHistories"]:
        """The histories of each combination of groups; without groups, all under ``""``."""
        if not self.groups:
            return {"": self}
        labels = np.array([", ".join(parts) for parts in zip(*self.groups.values(), strict=True)])
        return {str(label): self._take(labels == label) for label in np.unique(labels)}

    def to_strings(self) -> list[str]:
        characters = np.where(self.seen, "1", np.where(self.surveyed, "0", "."))
        return ["".join(row) for row in characters]

    def _take(self, rows: Bools) -> "CaptureHistories":
        return replace(
            self,
            seen=self.seen[rows],
            counts=self.counts[rows],
            lost=self.lost[rows],
            surveyed=self.surveyed[rows],
            groups={n: tuple(np.array(v)[rows].tolist()) for n, v in self.groups.items()},
            individual_covariates={n: v[rows] for n, v in self.individual_covariates.items()},
        )


def distinct_rows(keys: np.ndarray) -> tuple[Ints, Ints]:
    """An example of each distinct row, and which of those each row is."""
    order = np.lexsort(keys.T[::-1])
    starts = np.r_[True, np.any(keys[order[1:]] != keys[order[:-1]], axis=1)]
    which = np.empty(len(keys), dtype=np.int64)
    which[order] = np.cumsum(starts) - 1
    return order[starts], which


def _numbers(name: str, values: ArrayLike, lengths: tuple[int, ...]) -> Floats:
    array = np.array(values, dtype=float)
    if array.ndim != 1 or len(array) not in lengths:
        raise EstimationError(f"Give {lengths[0]} values for {name}; there are {array.size}.")
    if not np.all(np.isfinite(array)):
        raise EstimationError(f"A value of {name} is missing or infinite. Give them all.")
    return array


def _check_names(names: list[str]) -> None:
    for name in names:
        if name in _RESERVED or names.count(name) > 1 or not name.isidentifier():
            raise EstimationError(
                f"{name!r} cannot name a group or covariate. Use one word that nothing else has, "
                f"other than {', '.join(_RESERVED)}."
            )
