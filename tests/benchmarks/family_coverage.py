"""How often the 95 % intervals of the further model families hold the truth, and how their tests behave.

python -m tests.benchmarks.family_coverage [--fits N] [--studies N]
"""

import argparse
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

from tests.analysis import simulated_sources as sources
from tests.estimation import simulated_families as simulated
from whaledesk._simulation import simulate_population
from whaledesk.analysis.selection.seasons import SeasonRule
from whaledesk.analysis.selection.selection import Selection
from whaledesk.analysis.selection.sources import Request
from whaledesk.estimation import CaptureHistories, StateHistories, closure_test, memory_test


def coverage(name, results):
    """An estimate with no interval counts as a miss."""
    found = defaultdict(list)
    for result in results:
        for quantity, (each, truth) in result.items():
            held = each.lower is not None and each.lower <= truth <= (each.upper or np.inf)
            bias = np.nan if each.estimate is None else each.estimate / truth - 1
            found[quantity].append((held, bias, each.lower is None))
    for quantity, rows in found.items():
        held, bias, lacking = np.array(rows).T
        print(
            f"{name:<32}{quantity:<14}coverage {held.mean():6.1%}   median bias {np.nanmedian(bias):+6.1%}   "
            f"no interval {lacking.mean():.1%}",
            flush=True,
        )


def from_sightings(name, scenario, repeats, folder):
    def source(sheet, log):
        (folder / "sightings.csv").write_text(sheet)
        (folder / "log.csv").write_text(log or "")
        return Request(folder / "sightings.csv", Selection(SeasonRule(12, 5)), log and folder / "log.csv")

    outcomes, results = zip(*(scenario(seed, source) for seed in range(repeats)), strict=True)
    coverage(name, filter(None, results))
    print(f"{name:<32}verdicts      {dict(Counter(outcome.verdict for outcome in outcomes))}", flush=True)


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
    parser = argparse.ArgumentParser()
    parser.add_argument("--fits", type=int, default=200, help="data sets for each test and each single model")
    parser.add_argument("--studies", type=int, default=40, help="studies for each family's usual set of models")
    arguments = parser.parse_args()
    for test in (uneven_but_closed, not_closed, without_memory, with_homes) if arguments.fits else ():
        rng = np.random.default_rng(1)
        rejected = np.mean([(test(rng).p or 1) < 0.05 for _ in range(arguments.fits)])
        print(f"{test.__name__:<46}rejected {rejected:6.1%}")
    for name, scenario in simulated.SCENARIOS.items():
        rng = np.random.default_rng(1)
        coverage(name, (scenario(rng, 1) for _ in range(arguments.fits)))
    with tempfile.TemporaryDirectory() as folder:
        for name, scenario in (sources.SCENARIOS | sources.UNEVEN).items() if arguments.studies else ():
            from_sightings(f"Usual set: {name}", scenario, arguments.studies, Path(folder))
