"""The POPAN likelihood as MARK writes it, with exact derivatives.

It is the Cormack-Jolly-Seber likelihood of the resightings times a multinomial for the first
captures. Arrays run over (batch, stratum, occasion).
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import betaln, digamma, gammaln, softmax, zeta

from whaledesk.estimation._core.design import Design
from whaledesk.estimation._core.strata import Strata
from whaledesk.estimation._core.types import Floats, Ints
from whaledesk.estimation._models.cjs.likelihood import TINY, CJSLikelihood, log_probabilities

_LEAST_MISSED = 1e-12


@dataclass(frozen=True)
class State:
    log_phi: Floats  # per unit of time
    survive: Floats  # over the interval that follows; nothing outlives the last occasion
    p: Floats
    q: Floats
    split: Floats  # how the entries that are not fixed are shared out
    entry: Floats
    unmarked: Floats  # chance of being present and not yet seen
    missed: Floats  # chance of never being seen, by stratum
    unseen: Floats  # animals never seen, by stratum


class POPANLikelihood:
    """One model's log-likelihood. Its coefficients are those of phi, p, pent and N, end to end."""

    def __init__(self, strata: Strata, phi: Design, p: Design, pent: Design, n: Design) -> None:
        data, count = strata.histories, strata.count
        self._strata, self._phi, self._p, self._n = strata, phi, p, n
        self._intervals = np.r_[data.intervals, 0]
        self.new = np.zeros((count, len(data.occasions)))
        np.add.at(self.new, (strata.of_history, data.first), data.counts)
        self.seen = self.new.sum(axis=1)
        self._constant = gammaln(self.seen).sum() - gammaln(self.new + 1).sum()

        later = np.arange(p.cells.size).reshape(count, -1)[:, 1:].ravel()
        self.recapture_p = replace(p, basis=p.basis[later], fixed=p.fixed[later])
        self._resightings = CJSLikelihood(phi, self.recapture_p, data.intervals, strata.observed)
        self._shared = phi.width + p.width

        ends = np.cumsum([0, phi.width, p.width, pent.width, n.width])
        self.rows = [
            np.pad(d.basis, ((0, 0), (ends[i], ends[-1] - ends[i + 1]))) for i, d in enumerate((phi, p, pent, n))
        ]
        steps, width = len(data.intervals), ends[-1]
        self._x_phi = np.pad(self.rows[0].reshape(count, 2, steps, width)[:, 0], ((0, 0), (0, 1), (0, 0)))
        self._x_p = self.rows[1].reshape(count, steps + 1, width)
        self._x_pent = np.pad(self.rows[2].reshape(count, steps, width), ((0, 0), (1, 0), (0, 0)))
        held = np.pad(pent.fixed.reshape(count, steps), ((0, 0), (1, 0)), constant_values=np.nan)
        self._free_entry, self._fixed_entry = np.isnan(held), np.nan_to_num(held)
        self._spare = np.maximum(1 - self._fixed_entry.sum(axis=1, keepdims=True), 0)

    def state(self, beta: Floats) -> State:
        shape = (len(beta), *self.new.shape)
        log_phi = np.zeros(shape)
        by_class = log_probabilities(self._phi, beta @ self.rows[0].T, self._phi.fixed)
        log_phi[..., :-1] = by_class.reshape(*shape[:2], 2, -1)[:, :, 0]
        survive, die = np.exp(self._intervals * log_phi), -np.expm1(self._intervals * log_phi)
        survive[..., -1], die[..., -1] = 0, 1
        logit_p = beta @ self.rows[1].T
        p = np.exp(log_probabilities(self._p, logit_p, self._p.fixed)).reshape(shape)
        q = np.exp(log_probabilities(self._p, -logit_p, 1 - self._p.fixed)).reshape(shape)
        split = softmax(np.where(self._free_entry, np.inner(beta, self._x_pent), -np.inf), axis=2)
        entry = self._fixed_entry + self._spare * split
        unmarked, carry = np.maximum(entry, TINY), survive * q
        for t in range(1, shape[2]):
            unmarked[..., t] += unmarked[..., t - 1] * carry[..., t - 1]
        missed = np.maximum(np.sum(unmarked * q * die, axis=2), _LEAST_MISSED)
        unseen = np.where(self._n.free, np.exp(np.minimum(beta @ self.rows[3].T, 50)), self._n.fixed - self.seen)
        return State(log_phi, survive, p, q, split, entry, unmarked, missed, unseen)

    def value(self, beta: Floats, rows: Ints) -> Floats:
        s = self.state(beta)
        first = np.sum(self.new * np.log(np.maximum(s.unmarked * s.p, TINY**2)), axis=2)
        never = s.unseen * np.log(s.missed) - betaln(s.unseen + 1, self.seen)
        return self._resightings.value(beta[:, : self._shared], rows) + (first + never).sum(axis=1) + self._constant

    def derivatives(self, beta: Floats, rows: Ints) -> tuple[Floats, Floats]:
        s = self.state(beta)
        x_phi, x_p, x_n = self._x_phi, self._x_p, self.rows[3]
        slope, d_carry, centred, d_unmarked = self._slopes(s)
        pq, carry, weight = s.p * s.q, s.survive * s.q, (s.unseen / s.missed)[..., None]

        # Each occasion's unmarked animals also feed every later one; `pull` is their total weight.
        pull = self.new / s.unmarked + weight * (s.q - carry)
        onward = np.zeros_like(pull)
        for t in range(pull.shape[2] - 2, -1, -1):
            onward[..., t] = pull[..., t + 1]
            pull[..., t] += onward[..., t] * carry[..., t]
        carried = (onward - weight) * carry
        flow, hidden = carried * s.unmarked, weight * s.unmarked * pq
        entering = self._spare * s.split * (pull - np.sum(s.split * pull, axis=2, keepdims=True))
        total = s.unseen + self.seen
        score_n = s.unseen * (np.log(s.missed) + digamma(total + 1) - digamma(s.unseen + 1))
        gradient = _sum(self.new * s.q - hidden, x_p) + _sum(flow, d_carry) + _sum(entering, centred) + score_n @ x_n

        d_missed = (s.q - carry)[..., None] * d_unmarked
        d_missed -= s.unmarked[..., None] * (pq[..., None] * x_p + carry[..., None] * d_carry)
        d_missed = d_missed.sum(axis=2) / s.missed[..., None]
        relative = d_unmarked * (np.sqrt(self.new) / s.unmarked)[..., None]
        own_p = (self.new + flow) * pq + hidden * (s.q - s.p)
        own_n = score_n + s.unseen**2 * (zeta(2, total + 1) - zeta(2, s.unseen + 1))
        half = (
            _outer(relative / 2, relative)
            + _outer(own_p[..., None] / 2 * x_p + (weight * pq)[..., None] * d_unmarked, x_p)
            + _outer((flow * slope * np.exp(s.log_phi) / 2)[..., None] * x_phi, x_phi)
            - _outer(flow[..., None] / 2 * d_carry + carried[..., None] * d_unmarked, d_carry)
            - _outer(entering[..., None] / 2 * centred, centred)
            + (s.unseen[..., None] * d_missed).swapaxes(1, 2) @ (d_missed / 2 - x_n)
            - (own_n[..., None] / 2 * x_n).swapaxes(1, 2) @ x_n
        )
        information = half + half.swapaxes(1, 2)
        shared = slice(self._shared)
        cjs_gradient, cjs_information = self._resightings.derivatives(beta[:, shared], rows)
        gradient[:, shared] += cjs_gradient
        information[:, shared, shared] += cjs_information
        return gradient, information

    def structural_information(self, beta: Floats) -> Floats:
        """What the expected counts could ever say about the coefficients at one point.

        The multinomial tilts very slightly along a confounded ridge; the expected counts do not.
        """
        s = self.state(beta[None])
        d_log = self._slopes(s)[3] / s.unmarked[..., None] + s.q[..., None] * self._x_p
        d_log += (s.unseen / (s.unseen + self.seen))[..., None, None] * self.rows[3][:, None]
        d_log *= self._strata.surveyed[..., None] & (s.unmarked * s.p > TINY**0.5)[..., None]
        information, shared = _outer(d_log, d_log)[0], slice(self._shared)
        unit = CJSLikelihood(self._phi, self.recapture_p, self._intervals[:-1], self._strata.unit_releases)
        information[shared, shared] += unit.expected_information(beta[None, shared], np.zeros(1, np.int64))[0]
        return information

    def _slopes(self, s: State) -> tuple[Floats, Floats, Floats, Floats]:
        """Of log survival on its logit; then the gradients of log carry-over, log entry and `unmarked`."""
        slope, carry = -self._intervals * np.expm1(s.log_phi), s.survive * s.q
        d_carry = slope[..., None] * self._x_phi - s.p[..., None] * self._x_p
        centred = self._x_pent - s.split[:, :, None] @ self._x_pent
        d_unmarked = (self._spare * s.split)[..., None] * centred
        d_unmarked[:, :, 1:] += ((s.unmarked * carry)[..., None] * d_carry)[:, :, :-1]
        for t in range(1, carry.shape[2]):
            d_unmarked[:, :, t] += carry[:, :, t - 1, None] * d_unmarked[:, :, t - 1]
        return slope, d_carry, centred, d_unmarked


def _sum(weights: Floats, vectors: Floats) -> Floats:
    return (weights[:, :, None] @ vectors).sum(axis=(1, 2))


def _outer(left: Floats, right: Floats) -> Floats:
    """Outer products summed over strata and occasions."""
    return (left.swapaxes(-1, -2) @ right).sum(axis=1)
