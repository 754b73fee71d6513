"""How often the 95 % intervals of the further model families hold the truth, and how their tests behave.

python -m tests.benchmarks.family_coverage [DATA_SETS]
"""

import sys
from collections import defaultdict

import numpy as np

from tests.estimation import simulated_families as simulated
from whaledesk._simulation import simulate_population
from whaledesk.estimation import CaptureHistories, StateHistories, closure_test, memory_test


def coverage(name, scenario, repeats):
    """An estimate with no interval counts as a miss."""
    rng, found = np.random.default_rng(1), defaultdict(list)
    for _ in range(repeats):
        for quantity, (each, truth) in scenario(rng, 1).items():
            held = each.lower is not None and each.lower <= truth <= (each.upper or np.inf)
            found[quantity].append(
                (held, np.nan if each.estimate is None else each.estimate / truth - 1, not each.lower)
            )
    for quantity, rows in found.items():
        held, bias, lacking = np.array(rows).T
        print(
            f"{name:<32}{quantity:<14}coverage {held.mean():6.1%}   median bias {np.nanmedian(bias):+6.1%}   "
            f"no interval {lacking.mean():.1%}",
            flush=True,
        )


def uneven_but_closed(rng):
    odds = np.exp(rng.normal(-1, 0.8, (150, 1)) + np.array([-1, -0.5, 0.5, 1, 1, 0.5, -0.5, -1]))
    return closure_test(CaptureHistories.from_matrix(rng.random(odds.shape) < odds / (1 + odds)))


def not_closed(rng):
    return closure_test(CaptureHistories.from_matrix(simulate_population(rng, 8, 150, 0, 0.85).observe(0.35, rng)))


def without_memory(rng):
    return memory_test(StateHistories.from_matrix(simulated.state_matrix(rng, 200)[0], "ABC"))


def with_homes(rng):
    seen = simulate_population(rng, 7, 200, 0, 0.85).observe(0.5, rng)
    home = rng.integers(1, 4, (len(seen), 1))
    state = np.where(rng.random(seen.shape) < 0.5, home, rng.integers(1, 4, seen.shape))
    return memory_test(StateHistories.from_matrix(seen * state, "ABC"))


if __name__ == "__main__":
    repeats = int(sys.argv[1]) if sys.argv[1:] else 200
    for test in (uneven_but_closed, not_closed, without_memory, with_homes):
        rng = np.random.default_rng(1)
        print(f"{test.__name__:<46}rejected {np.mean([(test(rng).p or 1) < 0.05 for _ in range(repeats)]):6.1%}")
    for name, scenario in simulated.SCENARIOS.items():
        coverage(name, scenario, repeats)
