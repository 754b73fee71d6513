"""The Cormack-Jolly-Seber likelihood from the margins of the m-array, with exact derivatives.

Arrays run over (batch, stratum, class, interval). Class 0 is the first interval after first
capture and class 1 is every later one. Detection at index t belongs to the end of interval t.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_expit

from whaledesk.estimation._core.design import Design
from whaledesk.estimation._core.histories import CaptureHistories
from whaledesk.estimation._core.types import Floats, Ints

# Rows of a tally. The likelihood is linear in the first six, so they are all that it needs.
AGAIN = slice(0, 2)  # known to have lived through the interval, by class
NEVER = slice(2, 4)  # released at its start and never seen again, by class
SEEN = 4  # marked, and seen at its end
MISSED = 5  # marked, missed at its end, and seen later
NEW = 6  # first seen at its end

TINY = 1e-150


def history_tallies(histories: CaptureHistories) -> Floats:
    """What one animal with each history adds to the tally: (history, row, interval)."""
    start = np.arange(len(histories.occasions) - 1)
    first, last = histories.first[:, None], histories.last[:, None]
    new, old = first == start, first < start
    again, never = last > start, (last == start) & ~histories.lost[:, None]
    spanned = (new | old) & again
    caught = histories.seen[:, 1:]
    rows = [new & again, old & again, new & never, old & never, spanned & caught, spanned & ~caught]
    return np.stack([*rows, first == start + 1], axis=1).astype(float)


def releases(tally: Floats) -> Floats:
    """Animals released at the start of each interval, by class."""
    released = tally[..., AGAIN, :] + tally[..., NEVER, :]
    released[..., 1, 1:] -= tally[..., MISSED, :-1]
    return released


@dataclass(frozen=True)
class _State:
    log_phi: Floats
    log_p: Floats
    log_q: Floats
    survive: Floats
    p: Floats
    q: Floats
    chi: Floats  # chance of never being seen again after release
    chi_next: Floats  # the same for a marked animal at the end of the interval


class CJSLikelihood:
    """One model's log-likelihood for a batch of tallies."""

    def __init__(self, phi: Design, p: Design, intervals: Floats, tallies: Floats) -> None:
        self._phi, self._p, self._intervals, self._tallies = phi, p, intervals, tallies
        self._shape = (tallies.shape[1], 2, len(intervals))
        self._x_phi = np.pad(phi.basis, ((0, 0), (0, p.width)))
        self._x_p = np.pad(p.basis, ((0, 0), (phi.width, 0)))

    def value(self, beta: Floats, rows: Ints) -> Floats:
        state, tally = self._state(beta), self._tallies[rows]
        by_class = tally[:, :, AGAIN] * self._intervals * state.log_phi + tally[:, :, NEVER] * np.log(state.chi)
        detection = tally[:, :, SEEN] * state.log_p + tally[:, :, MISSED] * state.log_q
        return by_class.sum(axis=(1, 2, 3)) + detection.sum(axis=(1, 2))

    def derivatives(self, beta: Floats, rows: Ints) -> tuple[Floats, Floats]:
        return self._derivatives(self._state(beta), self._tallies[rows])

    def expected_information(self, beta: Floats, rows: Ints) -> Floats:
        state = self._state(beta)
        return self._derivatives(state, _expected_tally(state, releases(self._tallies[rows])))[1]

    def _state(self, beta: Floats) -> _State:
        strata, _, steps = self._shape
        log_phi = log_probabilities(self._phi, beta @ self._x_phi.T, self._phi.fixed).reshape(-1, *self._shape)
        logit_p = beta @ self._x_p.T
        log_p = log_probabilities(self._p, logit_p, self._p.fixed).reshape(-1, strata, steps)
        log_q = log_probabilities(self._p, -logit_p, 1 - self._p.fixed).reshape(-1, strata, steps)
        die = -np.expm1(self._intervals * log_phi)
        survive, q = np.exp(self._intervals * log_phi), np.exp(log_q)
        unseen = survive * q[:, :, None]
        chi_next = np.ones_like(q)
        for t in range(steps - 1, 0, -1):
            chi_next[..., t - 1] = die[:, :, 1, t] + unseen[:, :, 1, t] * chi_next[..., t]
        chi = np.maximum(die + unseen * chi_next[:, :, None], TINY)
        return _State(log_phi, log_p, log_q, survive, np.exp(log_p), q, chi, chi_next)

    def _derivatives(self, s: _State, tally: Floats) -> tuple[Floats, Floats]:
        batch, (strata, _, steps), width = len(tally), self._shape, self._x_phi.shape[1]
        x_phi = self._x_phi.reshape(*self._shape, width)
        x_p = self._x_p.reshape(strata, steps, width)
        again, never = tally[:, :, AGAIN], tally[:, :, NEVER]
        seen, missed = tally[:, :, SEEN], tally[:, :, MISSED]
        pq, unseen = s.p * s.q, s.survive * s.q[:, :, None]
        found = (1 - s.q * s.chi_next)[:, :, None]
        slope = -self._intervals * np.expm1(s.log_phi)  # of log survival, on the logit scale
        bend = slope * np.exp(s.log_phi)

        # Each chi also enters every earlier one; `pull` is its total weight in the likelihood.
        pull = never / s.chi
        for t in range(1, steps):
            carried = pull[..., t - 1] * unseen[..., t - 1]
            pull[:, :, 1, t] += carried[..., 0] + carried[..., 1]
        alive = pull * s.survive
        alive_both = alive[:, :, 0] + alive[:, :, 1]
        score_phi = slope * (again - alive * found)
        score_p = seen * s.q - missed * s.p - alive_both * pq * s.chi_next
        gradient = score_phi.reshape(batch, -1) @ self._x_phi + score_p.reshape(batch, -1) @ self._x_p

        # Gradients of chi, and of the chance of going unseen from the end of an interval onwards.
        d_chi = (-s.survive * slope * found)[..., None] * x_phi
        d_hidden = (-pq * s.chi_next)[..., None] * x_p
        d_next = np.zeros_like(d_hidden)
        for t in range(steps - 1, 0, -1):
            d_next[:, :, t - 1] = d_chi[:, :, 1, t] + s.survive[:, :, 1, t, None] * d_hidden[:, :, t]
            d_hidden[:, :, t - 1] += s.q[:, :, t - 1, None] * d_next[:, :, t - 1]
        d_chi += s.survive[..., None] * d_hidden[:, :, None]

        own_phi = again * bend + alive * found * (slope**2 - bend)
        own_p = pq * (seen + missed + alive_both * s.chi_next * (s.q - s.p))
        with_phi = own_phi[..., None] / 2 * x_phi - (alive * slope)[..., None] * d_hidden[:, :, None]
        with_p = own_p[..., None] / 2 * x_p + (alive_both * pq)[..., None] * d_next
        half = self._x_phi.T @ with_phi.reshape(batch, len(self._x_phi), width)
        half += self._x_p.T @ with_p.reshape(batch, len(self._x_p), width)
        d_chi *= (np.sqrt(never) / s.chi)[..., None]
        outer = d_chi.reshape(batch, len(self._x_phi), width)
        return gradient, half + half.swapaxes(1, 2) + outer.swapaxes(1, 2) @ outer


def log_probabilities(design: Design, logits: Floats, fixed: Floats) -> Floats:
    logs = log_expit(logits)
    held = ~design.free
    if held.any():
        logs[:, held] = np.log(np.maximum(fixed[held], TINY))
    return logs


def _expected_tally(s: _State, released: Floats) -> Floats:
    tally = np.zeros((*released.shape[:2], NEW, released.shape[3]))
    tally[:, :, NEVER] = released * s.chi
    tally[:, :, AGAIN] = released * (1 - s.chi)
    share_seen = s.p / np.maximum(s.p + s.q * (1 - s.chi_next), TINY)
    for t in range(released.shape[3]):
        if t:
            tally[:, :, 1, t] += tally[:, :, MISSED, t - 1]
        spanning = tally[:, :, 0, t] + tally[:, :, 1, t]
        tally[:, :, SEEN, t] = spanning * share_seen[..., t]
        tally[:, :, MISSED, t] = spanning - tally[:, :, SEEN, t]
    return tally
