"""python -m tests.benchmarks.cjs_speed: the CJS path beside a plain SciPy fit and the R peers."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from tests.benchmarks.measuring import Scoreboard, median_seconds, peak_megabytes
from tests.shared_data import DATA
from whaledesk.analysis.abundance.estimating import analyse
from whaledesk.analysis.abundance.settings import Settings
from whaledesk.analysis.selection.sources import Request, load_study
from whaledesk.estimation import cjs_log_probabilities, estimate_abundance, fit_cjs

SIZED = Request(DATA / "timing" / "bermuda_sized.inp", effort=DATA / "timing" / "bermuda_sized_effort.csv")
LARGE = Request(DATA / "timing" / "cjs_10000x36.inp")


def plain_fit(data):
    """phi(time:transient) p(effort) history by history, with SciPy's numerical gradients."""
    steps, effort = len(data.intervals), data.occasion_covariates["effort"][1:]
    first = data.first[:, None] == np.arange(steps)

    def deviance(beta):
        beta = np.clip(beta, -15, 15)
        phi = expit(np.where(first, beta[:steps], beta[steps]))
        return (
            -2 * data.counts @ cjs_log_probabilities(data, phi, expit(beta[-2] + beta[-1] * (effort - effort.mean())))
        )

    return minimize(deviance, np.zeros(steps + 3), method="BFGS").fun


def main():
    board, data = Scoreboard(), load_study(SIZED).histories
    whole = median_seconds(lambda: analyse(load_study(SIZED), Settings(method="grove")))
    board.add("bermuda_sized: read, tests, models, 1,000 refits", whole, "CPU s", 1, "marked with TMB: about 360")
    fit = fit_cjs(data, "time:transient", "effort")
    one = median_seconds(lambda: fit_cjs(data, "time:transient", "effort"))
    board.add(
        "  one fit of phi(time:transient) p(effort)", one, "CPU s", note=f"marked: 0.358; -2lnL {fit.neg2lnl:.4f}"
    )
    board.add("  its 1,000 refits", median_seconds(lambda: estimate_abundance(fit)), "CPU s")
    plain = median_seconds(lambda: plain_fit(data))
    board.add("  the same fit by history with SciPy", plain, "CPU s", note=f"-2lnL {plain_fit(data):.4f}")
    board.add("  1,015 such fits, by multiplication", 1015 * plain, "CPU s")
    large = median_seconds(
        lambda: estimate_abundance(fit_cjs(load_study(LARGE).histories, "time", "time"), bootstrap=0)
    )
    reached = fit_cjs(load_study(LARGE).histories, "time", "time").neg2lnl
    board.add("cjs_10000x36: read, fit, errors", large, "CPU s", 0.3, f"marked with TMB: 137; -2lnL {reached:.4f}")
    board.add("Peak memory", peak_megabytes(), "MB", 500)
    board.finish()


if __name__ == "__main__":
    main()
