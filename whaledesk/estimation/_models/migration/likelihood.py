"""The likelihood of seasonal migration, with exact derivatives.

Arrays run over (batch, period, origin, destination). Derivatives are taken in log P and log q,
where they are simple, and then carried to the coefficients.
"""

import numpy as np
from scipy.special import log_expit, log_softmax, logit

from whaledesk.estimation._core.types import Floats, Ints

_LEAST_Q = 1e-7


class MigrationLikelihood:
    """Row 0 is all the data, and row y + 1 leaves period y out.

    The coefficients are each origin's contrasts between destinations and, if `full`, the logit of every q.
    """

    def __init__(self, n: Floats, z: Floats, full: bool) -> None:
        self._n, self._z, self._full = n, z, full
        periods, self._origins, destinations = z.shape
        self._kept = 1 - np.eye(periods + 1, periods, -1)
        self._contrasts = np.linalg.svd(np.ones((1, destinations)))[2][1:]
        self._split = self._origins * (destinations - 1)
        self._found = z.sum(axis=1)

    def transitions(self, beta: Floats) -> Floats:
        return np.exp(self._log_p(beta))

    def start(self, transitions: Floats) -> Floats:
        beta = (np.log(transitions) @ self._contrasts.T).reshape(len(transitions), -1)
        if not self._full:
            return beta
        q = np.clip(self._found / (self._n @ transitions), _LEAST_Q, 0.9)
        return np.hstack([beta, logit(q).reshape(len(beta), -1)])

    def value(self, beta: Floats, rows: Ints) -> Floats:
        log_p, log_q = self._logs(beta)
        log_both = log_p[:, None] + log_q[:, :, None]
        each = np.sum(self._z * log_both, axis=3) + (self._n - self._z.sum(axis=2)) * np.log(_missed(log_p, log_q))
        return np.sum(each.sum(axis=2) * self._kept[rows], axis=1)

    def derivatives(self, beta: Floats, rows: Ints) -> tuple[Floats, Floats]:
        log_p, log_q = self._logs(beta)
        batch, (periods, origins, destinations) = len(beta), self._z.shape
        kept, same = self._kept[rows][:, :, None, None], np.eye(destinations)
        odds = np.exp(log_p[:, None] + log_q[:, :, None]) / _missed(log_p, log_q)[..., None]
        expected = kept * (self._n - self._z.sum(axis=2))[..., None] * odds
        score = kept * self._z - expected
        blocks = expected[..., None] * (same + odds[..., None, :])
        score_p, score_q, by_q = score.sum(axis=1), score.sum(axis=2), blocks.sum(axis=2)
        by_p = _block_diagonal(blocks.sum(axis=1))
        across = blocks.transpose(0, 2, 3, 1, 4).reshape(batch, origins * destinations, -1)
        p, q = np.exp(log_p), np.exp(log_q)

        if not self._full:
            # Each q falls as the animals expected at its destination rise, unless it is at a limit.
            shares = self._n[..., None] * p[:, None]
            shares *= ((self._found > 0) & (log_q < 0))[:, :, None] / shares.sum(axis=2, keepdims=True)
            d_q = -np.einsum("byax,xw->byxaw", shares, same).reshape(batch, periods, destinations, -1)
            flat = d_q.reshape(batch, periods * destinations, -1)
            through = np.einsum("byx,byax->bax", score_q, shares)
            mixed = across @ flat
            inner = by_q @ d_q - score_q[..., None] * d_q
            by_p += mixed + mixed.swapaxes(1, 2) + flat.swapaxes(1, 2) @ inner.reshape(flat.shape)
            by_p += _block_diagonal(through[..., None] * same)
            score_p = score_p - through

        centred = self._contrasts.T - (p @ self._contrasts.T)[:, :, None]
        d_p = _block_diagonal(centred)
        gradient = (score_p.reshape(batch, 1, -1) @ d_p)[:, 0]
        bend = (score_p.sum(axis=2, keepdims=True) * p)[..., None] * centred
        information = d_p.swapaxes(1, 2) @ by_p @ d_p + _block_diagonal(centred.swapaxes(2, 3) @ bend)
        if not self._full:
            return gradient, information

        free = (self._found > 0) * kept[..., 0]
        slope = (1 - q) * free
        own = slope[..., None] * by_q * slope[:, :, None] + (score_q * slope * q + 1 - free)[..., None] * same
        across = d_p.swapaxes(1, 2) @ across * slope.reshape(batch, 1, -1)
        information = np.block([[information, across], [across.swapaxes(1, 2), _block_diagonal(own)]])
        return np.hstack([gradient, (score_q * slope).reshape(batch, -1)]), information

    def identification(self, beta: Floats) -> Floats:
        """q by period and destination."""
        return np.exp(self._logs(beta)[1])

    def _log_p(self, beta: Floats) -> Floats:
        return log_softmax(beta[:, : self._split].reshape(len(beta), self._origins, -1) @ self._contrasts, axis=2)

    def _logs(self, beta: Floats) -> tuple[Floats, Floats]:
        log_p = self._log_p(beta)
        if self._full:
            log_q = log_expit(beta[:, self._split :]).reshape(len(beta), *self._found.shape)
            return log_p, np.where(self._found > 0, log_q, np.log(_LEAST_Q))
        return log_p, np.log(np.clip(self._found / np.maximum(self._n @ np.exp(log_p), 1e-300), _LEAST_Q, 1))


def _missed(log_p: Floats, log_q: Floats) -> Floats:
    """The chance of being identified at no destination, by period and origin."""
    return np.maximum(-np.expm1(log_q) @ np.exp(log_p).swapaxes(1, 2), 1e-100)


def _block_diagonal(blocks: Floats) -> Floats:
    batch, count, height, width = blocks.shape
    whole = np.zeros((batch, count, height, count, width))
    whole[:, np.arange(count), :, np.arange(count)] = blocks.swapaxes(0, 1)
    return whole.reshape(batch, count * height, count * width)
