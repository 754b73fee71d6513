"""python -m tests.benchmarks.estimator_speed: POPAN, multi-site and migration estimates against their targets."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from tests.benchmarks.measuring import Scoreboard, median_seconds, peak_megabytes
from tests.estimation import simulated
from tests.estimation.published import IRISH_COUNTS, IRISH_SITES
from tests.shared_data import DATA
from whaledesk.estimation import CaptureHistories, estimate_migration, estimate_multisite, fit_popan, fit_popan_models
from whaledesk.exchange.formats.inp import read_inp


def popan(board):
    def read():
        records = read_inp(DATA / "timing" / "popan_120x24.inp")
        return CaptureHistories.from_strings(records.histories, records.counts)

    def fit():
        return fit_popan(read(), "1", "time", "time")

    note = f"openCR: 32.5; -2lnL {fit().neg2lnl:.4f}"
    board.add("popan_120x24: read, fit, errors", median_seconds(fit), "CPU s", 0.3, note)
    board.add("  all eight models", median_seconds(lambda: fit_popan_models(read()), 3), "CPU s")
    board.add("  those that did not converge", sum(not each.converged for each in fit_popan_models(read())), "", 0)


def multisite(board):
    def seasons(bound):
        return [estimate_multisite(IRISH_SITES, counts, max_n=bound) for counts in IRISH_COUNTS.values()]

    for name, bound in (("bound 120", 120), ("default bound", None)):
        seconds = median_seconds(partial(seasons, bound), 3)
        board.add(f"22 Irish seasons with sensitivity, {name}", seconds, "CPU s", 10)
        worst = max(each.monte_carlo.error / each.abundance.estimate for each in seasons(bound))
        board.add("  largest Monte Carlo error", 100 * worst, "% of N", 1)
    counts = simulated.site_counts(np.random.default_rng(0), "ABCDE", 300, np.full(5, -0.8), np.zeros(10))
    seconds = median_seconds(lambda: estimate_multisite("ABCDE", counts), 3)
    board.add("One simulated season at five sites, 1,024 models", seconds, "CPU s")


def migration(board):
    for periods, origins, destinations in ((18, "ABC", "XY"), (36, "ABCDE", "VWXYZ")):
        rng = np.random.default_rng(0)
        truth = rng.dirichlet(np.ones(len(destinations)), len(origins)) + np.eye(len(origins), len(destinations))
        truth /= truth.sum(axis=1, keepdims=True)
        n, z = simulated.migration(rng, periods, 38_000 / 1.25 / periods / len(origins), truth, (0.1, 0.4))
        for method in ("shortcut", "full"):
            fit = partial(estimate_migration, n, z, origins, destinations, method=method)
            assert fit().transitions["A"]["X"].se, "the jackknife did not run"
            name = f"Migration, {periods} periods, {len(origins)} by {len(destinations)} areas, {method}"
            board.add(name, median_seconds(fit, 3), "CPU s", 3, f"{n.sum() + z.sum():,} simulated sightings")


def migration_from_a_catalogue(board):
    from tests import sheets
    from tests.helpers import import_file
    from whaledesk.analysis.methods.migration import Options, analyse
    from whaledesk.analysis.selection.sources import Request
    from whaledesk.catalogue.storage.store import Catalogue

    rows = list(sheets.migrations((0.9, 0.4, 0.1), years=36, whales=272))
    with tempfile.TemporaryDirectory() as folder:
        catalogue, path = Catalogue.create(Path(folder, "simulated")), Path(folder, "simulated.csv")
        path.write_text(sheets.sheet(rows, "id,date,region,latitude,longitude"))
        import_file(catalogue, path)
        work = partial(analyse, Request(catalogue.folder), Options(tuple(sheets.FEEDING), tuple(sheets.BREEDING), 2))
        assert work().result.outward.fit.transitions["Maine"]["West"].se
        name = "Migration from a catalogue, both directions"
        board.add(name, median_seconds(work, 3), "CPU s", 3, f"{len(rows):,} simulated sightings")


if __name__ == "__main__":
    scoreboard = Scoreboard()
    for part in (popan, multisite, migration, migration_from_a_catalogue):
        part(scoreboard)
    scoreboard.add("Peak memory", peak_megabytes(), "MB", 500)
    scoreboard.finish()
