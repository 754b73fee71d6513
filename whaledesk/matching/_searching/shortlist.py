"""Which of a gallery's photos a query is compared with in full: those that its sketch is most like."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from whaledesk.matching._describing.description import Description
from whaledesk.matching._model import Model
from whaledesk.matching._quality.suggesting import suggest_quality
from whaledesk.matching._searching.rows import Rows, View, best_of_each, leading, packed_for, spread
from whaledesk.matching._searching.sketches import Effort

# A gallery no larger than this is searched whole. A very large one has a share of its photos shortlisted.
SHORTLIST, _LEAST_SHARE = 600, 0.012
_FOR_EACH_RESULT = 10
# A quicker look first makes a long list, this many times as long.
_LONG_LIST, _FAR_BEHIND = 10, 1000
# The other photos of this many leading whales are compared too, up to this many in all.
_LEADERS, _THEIR_PHOTOS = 10, 100
# So many of the photos that were passed over show how such photos score.
_SAMPLE = 25


@dataclass(eq=False)
class Query:
    """One photo, with what is known so far of its likeness to each row."""

    lobes: np.ndarray
    poor: bool
    rows: Rows | None = None
    # By each effort's sketches, and under None the scores in full. They are NaN until they are needed.
    known: dict[Effort | None, np.ndarray] = field(default_factory=dict)

    @classmethod
    def of(cls, description: Description, model: Model) -> "Query":
        return cls(packed_for(description, model), not suggest_quality(description).acceptable)

    def values(self, view: View, effort: Effort | None) -> np.ndarray:
        if self.rows is not view.rows:
            self.rows, self.known = view.rows, {}
        values = self.known.get(effort, np.zeros(0, np.float16 if effort else np.float32))
        if len(values) < len(view):
            self.known[effort] = values = np.r_[values, np.full(len(view) - len(values), np.nan, values.dtype)]
        return values


def shortlisted(
    view: View, queries: Sequence[Query], eligible: np.ndarray, top: int, *, by_whale: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The scores of queries × rows, and which rows were compared in full: enough for `top` photos, or whales.

    A row that is not eligible scores -inf, and one that was passed over has the middle score of a sample of those.
    """
    count = int(eligible.sum())
    length = max(SHORTLIST, round(_LEAST_SHARE * count), _FOR_EACH_RESULT * top)
    scores, chosen = np.full((len(queries), len(view)), -np.inf, np.float32), eligible.copy()
    if count > length:
        likeness = _likeness(view, queries, eligible, _LONG_LIST * length)
        chosen[:], rows = False, leading(likeness, length)
        chosen[rows] = True
        if by_whale and len(np.unique(view.whales[rows])) < top:
            chosen[best_of_each(likeness, view.whales)[:top]] = True
        sample = spread(np.flatnonzero(eligible & ~chosen), _SAMPLE)
        rows = np.flatnonzero(chosen)
        found = _compared(view, queries, np.r_[rows, sample])
        if len(sample):
            scores[:, eligible] = np.median(found[:, len(rows) :], axis=1, keepdims=True)
        if by_whale:
            leaders = view.whales[rows[best_of_each(found[:, : len(rows)].max(axis=0), view.whales[rows])[:_LEADERS]]]
            chosen[leading(np.where(np.isin(view.whales, leaders) & ~chosen, likeness, -np.inf), _THEIR_PHOTOS)] = True
    scores[:, chosen] = _compared(view, queries, np.flatnonzero(chosen))
    return scores, chosen


def _likeness(view: View, queries: Sequence[Query], eligible: np.ndarray, longest: int) -> np.ndarray:
    """Of each row, to the query that it is most like. Those that miss the long list follow all that make it."""
    likeness, rows = np.full(len(view), -np.inf, np.float32), np.flatnonzero(eligible)
    if len(rows) > longest:
        # Every row is looked at, since that is quicker than picking out those that are eligible.
        quick = _compared(view, queries, np.arange(len(view)), Effort.QUICK).max(axis=0)[rows]
        likeness[rows], rows = quick - _FAR_BEHIND, np.sort(rows[leading(quick, longest)])
    likeness[rows] = _compared(view, queries, rows, Effort.CAREFUL).max(axis=0)
    return likeness


def _compared(view: View, queries: Sequence[Query], rows: np.ndarray, effort: Effort | None = None) -> np.ndarray:
    """Queries × rows, by their sketches or else in full. Only what is not known yet is worked out."""
    known = [query.values(view, effort) for query in queries]
    unknown = np.isnan([values[rows] for values in known])
    if asking := [n for n, lacking in enumerate(unknown) if lacking.any()]:
        photos, fresh = [queries[n].lobes for n in asking], rows[unknown.any(axis=0)]
        found = view.likeness(photos, fresh, effort) if effort else view.scores(photos, fresh)
        for n, values in zip(asking, found, strict=True):
            known[n][fresh] = values
    return np.array([values[rows] for values in known], np.float32)
