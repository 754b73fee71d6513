"""python -m tests.benchmarks.estimator_coverage [RUNS [FAMILY...]]: how often 95 % intervals hold a simulated truth.

An estimate without an interval is counted under "No interval", and left out of the coverage.
"""

import sys
from collections import defaultdict

import numpy as np
from scipy.stats import kstest

from tests.estimation import simulated
from whaledesk.estimation import (
    Estimate,
    EstimationError,
    MultisitePriors,
    average_popan,
    chapman,
    estimate_migration,
    estimate_multisite,
    fit_popan_models,
)


def report(name, pairs):
    held = [each.lower <= truth <= each.upper for each, truth in pairs if each.upper is not None]
    bias = np.median([each.estimate / truth - 1 for each, truth in pairs if each.estimate is not None])
    missing = 1 - len(held) / len(pairs)
    print(f"| {name} | {100 * np.mean(held):.1f} % | {100 * bias:+.1f} % | {100 * missing:.0f} % |", flush=True)


def popan(runs):
    for name, size, phi, p, pent in (
        ("400 animals, p 0.4", 400, 0.85, 0.4, [4, 1, 1.5, 1, 1.5, 1]),
        ("500 animals, p 0.06 to 0.2", 500, 0.96, np.array([0.15, 0.2, 0.08, 0.1, 0.06, 0.07]), [5, 1, 1, 1, 1, 1]),
    ):
        found = defaultdict(list)
        for seed in range(runs):
            data, present = simulated.popan(np.random.default_rng(seed), size, phi, p, pent)
            fits = fit_popan_models(data)
            for model, result in (("p(time) pent(time)", fits[3]), ("averaged", average_popan(fits))):
                found[f"{model}: N"].append((result.total.superpopulation, size))
                found[f"{model}: by occasion"] += zip(result.total.abundance, present, strict=True)
            if np.isscalar(p):
                found["p(1) pent(time): N"].append((fits[1].total.superpopulation, size))
                found["p(1) pent(time): by occasion"] += zip(fits[1].total.abundance, present, strict=True)
        for quantity, pairs in found.items():
            report(f"POPAN, {name}, {quantity}", pairs)


def two_samples(runs):
    rng = np.random.default_rng(0)
    for size, p, rate in ((500, 0.25, 0), (250, 0.17, 0), (70, 0.22, 0), (500, 0.25, 0.14)):
        pairs = []
        for _ in range(20 * runs):
            try:
                pairs.append((chapman(*simulated.two_samples(rng, size, p, rate), error_rate=rate).abundance, size))
            except EstimationError:
                pairs.append((Estimate(), size))
        report(f"Chapman, {size} animals, {size * p * p:.0f} matches expected, error rate {rate}", pairs)


def multisite(runs):
    for name, size, effects, interactions in (
        ("60 animals, 3 sites, one seldom used", 60, [0, -0.2, -2], [0, 0, 0]),
        ("300 animals, 3 sites, one interaction", 300, [-0.4, -0.5, -0.6], [0.3, 0, 0]),
        ("300 animals, 3 sites, all pairs interact", 300, [-0.3, -0.3, -0.3], [0.25, 0.25, 0.25]),
    ):
        rng = np.random.default_rng(0)
        seasons = [simulated.site_counts(rng, "ABC", size, effects, interactions) for _ in range(runs)]
        results = [estimate_multisite("ABC", counts) for counts in seasons]
        report(f"Multi-site, {name}", [(each.abundance, size) for each in results])
        missed = [each for each in results if not each.abundance.lower <= size <= each.abundance.upper]
        print(f"  {sum(bool(each.warnings) for each in missed)} of its {len(missed)} misses came with a warning")


def calibration(runs):
    for sites, repeats in (("AB", 2 * runs), ("ABC", 5 * runs), ("ABCD", runs), ("ABCDE", runs // 2)):
        rng, ranks = np.random.default_rng(1), []
        for seed in range(repeats):
            size, counts = simulated.season_from_prior(rng, sites, 120, MultisitePriors())
            result = estimate_multisite(sites, counts, max_n=120, sensitivity=False, seed=seed)
            ranks.append(simulated.posterior_rank(rng, result, size))
        central, uniform = np.mean(np.abs(np.array(ranks) - 0.5) < 0.475), kstest(ranks, "uniform").pvalue
        print(
            f"Calibration, {len(sites)} sites, {repeats} seasons: {100 * central:.1f} %, p = {uniform:.2f}", flush=True
        )


def migration(runs):
    for name, periods, animals, truth in (
        ("18 periods, 200, 17 and 12 animals", 18, [200, 17, 12], [[0.85, 0.15], [0.3, 0.7], [0.1, 0.9]]),
        ("6 periods, 100 animals an origin", 6, 100, [[0.8, 0.2], [0.45, 0.55], [0.15, 0.85]]),
    ):
        for method in ("shortcut", "full"):
            pairs = []
            for seed in range(runs):
                n, z = simulated.migration(np.random.default_rng(seed), periods, animals, truth, (0.1, 0.4))
                result = estimate_migration(n, z, "ABC", "XY", method=method)
                pairs += [(row["X"], true[0]) for row, true in zip(result.transitions.values(), truth, strict=True)]
            report(f"Migration, {name}, {method}", pairs)


if __name__ == "__main__":
    print("| Scenario | Coverage | Median bias | No interval |\n|---|---|---|---|")
    for family in (popan, two_samples, multisite, migration, calibration):
        if family.__name__ in sys.argv[2:] or not sys.argv[2:]:
            family(int(sys.argv[1]) if sys.argv[1:] else 100)
