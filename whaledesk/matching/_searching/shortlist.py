"""Which of a gallery's photos a query is compared with in full: those that its sketch is most like."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import compress

import numpy as np

from whaledesk.matching._describing.description import Description
from whaledesk.matching._model import Model
from whaledesk.matching._quality.suggesting import suggest_quality
from whaledesk.matching._searching.rows import Rows, View, best_of_each, leading, packed_for, spread
from whaledesk.matching._searching.sketches import CAREFUL

# A gallery no larger than this is searched whole. A very large one has a share of its photos shortlisted.
SHORTLIST, _LEAST_SHARE = 800, 0.016
_FOR_EACH_RESULT = 10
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
    likeness: np.ndarray = field(default_factory=lambda: np.zeros(0, np.float16))
    scores: np.ndarray = field(default_factory=lambda: np.zeros(0, np.float32))  # NaN until compared

    @classmethod
    def of(cls, description: Description, model: Model) -> "Query":
        return cls(packed_for(description, model), not suggest_quality(description).acceptable)

    def follow(self, view: View) -> None:
        if self.rows is not view.rows:
            self.rows, self.likeness, self.scores = view.rows, self.likeness[:0], self.scores[:0]
        self.scores = np.r_[self.scores, np.full(len(view) - len(self.scores), np.nan, np.float32)]


def shortlisted(
    view: View, queries: Sequence[Query], eligible: np.ndarray, top: int, *, by_whale: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The scores of queries × rows, and which rows were compared in full: enough for `top` photos, or whales.

    A row that is not eligible scores -inf, and one that was passed over has the middle score of a sample of those.
    """
    for query in queries:
        query.follow(view)
    count = int(eligible.sum())
    length = max(SHORTLIST, round(_LEAST_SHARE * count), _FOR_EACH_RESULT * top)
    scores, chosen = np.full((len(queries), len(view)), -np.inf, np.float32), eligible.copy()
    if count > length:
        likeness = np.where(eligible, _likeness(view, queries), -np.inf)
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


def _likeness(view: View, queries: Sequence[Query]) -> np.ndarray:
    """Of each row, to the query that it is most like."""
    for start in {len(query.likeness) for query in queries} - {len(view)}:
        behind = [query for query in queries if len(query.likeness) == start]
        for query, fresh in zip(behind, view.likeness([each.lobes for each in behind], CAREFUL, start), strict=True):
            query.likeness = np.r_[query.likeness, fresh.astype(np.float16)]
    return np.array([query.likeness for query in queries], np.float32).max(axis=0)


def _compared(view: View, queries: Sequence[Query], rows: np.ndarray) -> np.ndarray:
    unknown = np.isnan([query.scores[rows] for query in queries])
    asking, fresh = list(compress(queries, map(np.any, unknown))), rows[unknown.any(axis=0)]
    for query, scores in zip(asking, view.scores([each.lobes for each in asking], fresh), strict=True):
        query.scores[fresh] = scores
    return np.array([query.scores[rows] for query in queries])
