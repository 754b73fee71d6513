"""python -m tests.benchmarks.cjs_coverage [RUNS]: how often the report's intervals hold a simulated truth."""

import sys

import numpy as np
from scipy.special import expit

from whaledesk._simulation import simulate_population
from whaledesk.analysis.abundance import analyse
from whaledesk.analysis.run import Settings
from whaledesk.analysis.study import Provenance, Study
from whaledesk.estimation import CaptureHistories

# Grove's standardised effort.
EFFORT = np.array([4.35, 7.01, 8.6, 8.37, 6.37, 8.38, 6.81, 7.29, 6.59, 9.81, 3.01])
# Residents, transients a season, survival, and detection by season.
SCENARIOS = {
    "Like Bermuda": (600, 400, 0.96, expit(-3.6 + 0.24 * EFFORT)),
    "Like New Caledonia": (140, 45, 0.95, expit(-2.6 + 0.2 * EFFORT[:7])),
    "Small, no transients": (60, 0, 0.93, expit(-1 + 0.15 * EFFORT[:8])),
}


def main(runs):
    print("| Scenario | Cohorts | All seasons | Latest season | Residents | Median bias |\n|---|---|---|---|---|---|")
    for name, (residents, transients, survival, detection) in SCENARIOS.items():
        for cohorts in ("varying", "fixed"):
            totals, latest, settled, errors = [], [], [], []
            for seed in range(runs):
                rng = np.random.default_rng(seed)
                truth = simulate_population(rng, len(detection), residents, transients, survival)
                effort = {"effort": EFFORT[: len(detection)]}
                data = CaptureHistories.from_matrix(truth.observe(detection, rng), occasion_covariates=effort)
                run = analyse(Study(data, Provenance(name)), Settings(cohorts=cohorts, seed=seed))
                if run.abundance:
                    totals += held(run.abundance.total, truth.total)
                    latest.append(totals[-1])
                    settled += held(run.abundance.residents, truth.residents)
                    errors += [total.estimate / truth.total[occasion - 1] - 1 for occasion, total in run.totals]
            shares = " | ".join(f"{100 * np.mean(each):.1f} %" for each in (totals, latest, settled))
            print(f"| {name} | {cohorts} | {shares} | {100 * np.median(errors):+.1f} % |", flush=True)


def held(estimates, truths):
    return [e.lower <= true <= (e.upper or np.inf) for e, true in zip(estimates, truths, strict=True) if e.estimate]


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 200)
