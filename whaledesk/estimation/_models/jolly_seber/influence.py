"""How far a small change to the data would move abundance, found without fitting again."""

from collections.abc import Sequence

import numpy as np

from whaledesk.estimation._core.optimiser import one_thread
from whaledesk.estimation._core.types import Floats
from whaledesk.estimation._models.jolly_seber.fitting import JollySeberFit
from whaledesk.estimation._models.jolly_seber.likelihood import Likelihood
from whaledesk.estimation._models.jolly_seber.priors import Model
from whaledesk.estimation._models.jolly_seber.records import ALIVE, Records


def swings(fit: JollySeberFit, matches: Sequence[tuple[str, str]], position: int) -> Floats:
    """For each match, the share by which abundance at `position` differs between its two outcomes.

    A match is the two 0/1 histories that it would join. To first order, that share is the posterior covariance of
    log abundance with the log-likelihood ratio of the outcomes.
    """
    posterior, records = fit._posterior, fit._posterior.model.records
    joined = ["".join(map(max, own, other)) for own, other in matches]
    named = {*joined, *(history for match in matches for history in match)}
    names = sorted((name for name in named if "1" in name), key=lambda name: (name.count("1") > 1, name))
    days, none = np.array([[each == "1" for each in name] for name in names], dtype=np.int64), np.zeros(len(names))
    asked = Records(
        days, none, none > 0, np.full(len(names), ALIVE), records.intervals, records.surveyed, records.catalogued, None
    )
    likelihood = Likelihood(asked, posterior.model.weights, missed=posterior.model.likelihood.missed)
    parts = [(point.rates, each.by_record) for point, each in posterior.batches(likelihood)]
    sizes = np.concatenate([(rates.residents + rates.transients)[position] for rates, _ in parts])
    logs = dict(zip(names, np.hstack([by_record for _, by_record in parts]), strict=True))
    # The covariance of any quantity with log abundance is its draws' product with this.
    slopes = np.linalg.pinv((posterior.values - posterior.values.mean(axis=1, keepdims=True)).T, rtol=1e-8)
    leverage = slopes.T @ posterior.sample.covariance @ slopes @ np.log(sizes)
    pulls = {name: leverage @ each for name, each in logs.items()}
    return np.abs(
        [pulls[both] - pulls[own] - pulls.get(other, 0) for (own, other), both in zip(matches, joined, strict=True)]
    )


def factors_after(fit: JollySeberFit, records: Records) -> Floats | None:
    """By occasion, what other records would multiply abundance by; None if they differ much.

    Each chain is moved to its matching place in the new posterior. A new fit would bury a small change in its noise.
    """
    posterior, chains = fit._posterior, fit._posterior.sample.chains
    if not records.resembles(posterior.model.records):
        return None
    rates = posterior.chain_error_rates
    model = Model(records, missed=bool(rates.any()))
    with one_thread():
        moved = chains.displaced(lambda values: model.log_likelihood(values, rates))
    before, after = posterior.model.at(chains.values).rates, model.at(moved).rates
    return np.median((after.residents + after.transients) / (before.residents + before.transients), axis=1)
