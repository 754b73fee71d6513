"""The numbers of animals that a POPAN fit implies, with delta-method errors."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import exprel

from whaledesk.estimation._core.comparison import average
from whaledesk.estimation._core.intervals import delta_interval
from whaledesk.estimation._core.types import Bools, Estimate, Floats, make_estimate
from whaledesk.estimation._models.popan.model import POPANModel, POPANSolution

_NOBODY = 1e-3  # animals
_COUNTS = ("superpopulation", "abundance", "births", "gross_superpopulation", "gross_births")


@dataclass(frozen=True)
class POPANPopulation:
    """Numbers of animals, in all or in one group.

    `abundance` has a value an occasion. `births` has one an interval: the animals that entered in it
    and lived to its end. The gross figures add those that entered and left within one interval.
    """

    occasions: tuple[int, ...]
    individuals: int
    seen: tuple[int, ...]
    superpopulation: Estimate
    abundance: tuple[Estimate, ...]
    births: tuple[Estimate, ...]
    gross_superpopulation: Estimate
    gross_births: tuple[Estimate, ...]


@dataclass(frozen=True)
class Derived:
    """One quantity by stratum and occasion. The last stratum is the total."""

    value: Floats
    variance: Floats
    confounded: Bools  # by the model's structure
    flat: Bools  # in these data


def derive(solution: POPANSolution, c_hat: float) -> dict[str, Derived]:
    model, found = solution.model, {}
    generic = _linearise(model, model.generic_point)
    for name, (value, slopes) in _linearise(model, solution.beta).items():
        variance = c_hat * np.abs(np.sum(slopes @ solution.curvature.covariance * slopes, axis=2))
        confounded = np.linalg.norm(generic[name][1] @ model.redundant, axis=2) > 1e-5 * np.abs(generic[name][0])
        flat = np.linalg.norm(slopes @ solution.curvature.flat, axis=2) > 0.005 * np.abs(value)
        found[name] = Derived(value, variance, confounded, flat)
    return found


def is_nobody(count: Floats) -> Bools:
    return count < _NOBODY


def populations(model: POPANModel, derived: Mapping[str, Derived]) -> list[POPANPopulation]:
    """Each stratum's numbers, and last the total's."""
    moments = {}
    for name in _COUNTS:
        each = derived[name]
        nobody = is_nobody(each.value)
        # A confounded super-population is given all the same, as the literature does, with a warning.
        unknown = (each.flat & ~nobody) | (each.confounded & (not name.endswith("superpopulation")))
        moments[name] = np.where(unknown, np.nan, np.where(nobody, 0, each.value)), each.variance
    caught = np.vstack([model.caught, model.caught.sum(axis=0)]).astype(int)
    individuals = np.r_[model.likelihood.seen, model.likelihood.seen.sum()].astype(int)
    return [
        _population(
            model.strata.histories.occasions,
            int(individuals[row]),
            tuple(caught[row].tolist()),
            {name: (value[row], variance[row]) for name, (value, variance) in moments.items()},
        )
        for row in range(len(caught))
    ]


def average_populations(weights: Floats, each: Sequence[POPANPopulation]) -> POPANPopulation:
    moments = {}
    for name in _COUNTS:
        rows = [np.atleast_1d(getattr(population, name)) for population in each]
        values = np.array([[e.estimate for e in row] for row in rows], dtype=float)
        moments[name] = average(weights, values, np.array([[(e.se or 0) ** 2 for e in row] for row in rows], float))
    return _population(each[0].occasions, each[0].individuals, each[0].seen, moments)


def _population(
    occasions: tuple[int, ...], individuals: int, seen: tuple[int, ...], moments: Mapping[str, tuple[Floats, Floats]]
) -> POPANPopulation:
    series = {}
    for name, (value, variance) in moments.items():
        lower, upper = delta_interval(value, variance, individuals if name == "superpopulation" else 0)
        # On a boundary, or fixed, a value has no error to give.
        known = np.where(np.isnan(lower) | (variance == 0), np.nan, 1)
        series[name] = tuple(map(make_estimate, value, known * np.sqrt(variance), known * lower, known * upper))
    return POPANPopulation(
        occasions=occasions,
        individuals=individuals,
        seen=seen,
        superpopulation=series["superpopulation"][0],
        abundance=tuple(map(_at_least, series["abundance"], seen)),
        births=series["births"],
        gross_superpopulation=_at_least(series["gross_superpopulation"][0], individuals),
        gross_births=series["gross_births"],
    )


def _at_least(count: Estimate, seen: int) -> Estimate:
    """The interval need not reach below the animals that were seen."""
    if count.estimate is None or count.lower is None:
        return count
    return replace(count, lower=min(max(count.lower, float(seen)), count.estimate))


def _linearise(model: POPANModel, beta: Floats) -> dict[str, tuple[Floats, Floats]]:
    width, step = len(beta), 1e-5
    points = beta + step * np.vstack([np.zeros(width), np.eye(width), -np.eye(width)])
    return {
        name: (values[0], np.moveaxis(values[1 : width + 1] - values[width + 1 :], 0, 2) / (2 * step))
        for name, values in _quantities(model, points).items()
    }


def _quantities(model: POPANModel, beta: Floats) -> dict[str, Floats]:
    s, data = model.likelihood.state(beta), model.strata.histories
    losses = np.zeros_like(model.caught)
    np.add.at(losses, (model.strata.of_history, data.last), data.counts * data.lost)
    total = (s.unseen + model.likelihood.seen)[..., None]
    abundance = total * s.entry
    births = abundance[..., 1:].copy()
    for t in range(births.shape[2]):
        abundance[..., t + 1] += np.maximum(abundance[..., t] - losses[:, t], 0) * s.survive[..., t]
    # Entries are taken to be spread evenly over the interval.
    gross = births / exprel(data.intervals * s.log_phi[..., :-1])
    found = {
        "superpopulation": total,
        "abundance": abundance,
        "births": births,
        "gross_superpopulation": abundance[..., :1] + gross.sum(axis=2, keepdims=True),
        "gross_births": gross,
    }
    found = {name: np.concatenate([each, each.sum(axis=1, keepdims=True)], axis=1) for name, each in found.items()}
    return found | {"pent": found["births"] / found["superpopulation"]}
