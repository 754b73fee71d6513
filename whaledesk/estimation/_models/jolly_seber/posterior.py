"""The model's posterior for one set of records."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from whaledesk._progress import Progress
from whaledesk.estimation._core import sampler
from whaledesk.estimation._core.types import Floats, Ints
from whaledesk.estimation._models.jolly_seber.likelihood import Evaluation, Likelihood
from whaledesk.estimation._models.jolly_seber.priors import SERIES_DOUBT, Model, Point
from whaledesk.estimation._models.jolly_seber.records import Records

_LARGEST_ARRAY = 500_000  # numbers in one batch's table


@dataclass(frozen=True, eq=False)
class Posterior:
    """A column a draw. `sds` are by series."""

    model: Model
    values: Floats
    sds: Floats
    error_rates: Floats
    sample: sampler.Sample
    chain_error_rates: Floats

    @classmethod
    def of(
        cls, records: Records, error_rates: Floats, rounds: int, rng: np.random.Generator, progress: Progress
    ) -> "Posterior":
        """`error_rates` has a share of missed matches for each chain, so that doubt about it is carried through."""
        model, usual = Model(records, missed=bool(error_rates.any())), np.median(error_rates)

        def log_likelihood(values: Floats) -> tuple[Floats, Floats]:
            return model.log_likelihood(values, error_rates)

        prior = sampler.SeriesPrior(model.series, np.array([sd for sd, _ in model.varying.values()]), SERIES_DOUBT)
        start = sampler.approximate(lambda values: model.log_likelihood(values, np.full(values.shape[1], usual)), prior)
        drawn = sampler.sample(
            log_likelihood, prior, start, rounds, lambda values: model.at(values).rates.residents[-1], rng, progress
        )
        values = drawn.values.reshape(len(model.series), -1)
        return cls(model, values, np.tile(drawn.sds.T, rounds), np.tile(error_rates, rounds), drawn, error_rates)

    def take(self, draws: Ints) -> "Posterior":
        return replace(self, values=self.values[:, draws], sds=self.sds[:, draws], error_rates=self.error_rates[draws])

    def batches(self, likelihood: Likelihood | None = None) -> Iterator[tuple[Point, Evaluation]]:
        """Every draw's rates, with what they make of the model's own records or of others."""
        likelihood = likelihood or self.model.likelihood
        cells = max(likelihood.readings.matrix.shape[0], self.model.records.occasions**2) * len(self.model.nodes)
        size = max(_LARGEST_ARRAY // cells, 4)
        for start in range(0, len(self.error_rates), size):
            point = self.model.at(self.values[:, start : start + size])
            yield point, likelihood.at(point.rates, self.error_rates[start : start + size])
