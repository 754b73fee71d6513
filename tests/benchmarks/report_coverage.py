"""python -m tests.benchmarks.report_coverage: how the one-click analysis fares on studies of known truth."""

import argparse
from dataclasses import dataclass, field

import numpy as np

from tests.benchmarks.measuring import Scoreboard
from tests.studies import MISSED, SHORT_STAYS, SKIPPING, SOUND, TRENDS, UNEQUAL, simulate_with_truth
from whaledesk.analysis import verdict
from whaledesk.analysis.abundance import estimating, jolly_seber
from whaledesk.analysis.abundance.settings import Settings
from whaledesk.analysis.selection.histories import build_study
from whaledesk.analysis.selection.selection import Selection

COLUMNS = (
    "Scenario", "Covers", "Latest", "Bias", "Latest", "Came: covers", "Came: bias", "Sound", "Misled", "Rise / fall",
    "Grove: covers", "Grove: bias", "Width over Grove's", "Error over Grove's",
)  # fmt: skip


@dataclass
class Series:
    """A list a report, with an entry for each season that was given a number."""

    held: list = field(default_factory=list)
    errors: list = field(default_factory=list)

    def add(self, estimates, truth):
        if estimates := [(each, truth[season]) for season, each in estimates if each.estimate]:
            self.held.append([each.lower <= true <= (each.upper or np.inf) for each, true in estimates])
            self.errors.append([each.estimate / true - 1 for each, true in estimates])

    @property
    def coverage(self):
        return 100 * np.mean(np.concatenate(self.held)) if self.held else np.nan

    @property
    def bias(self):
        return 100 * np.median(np.concatenate(self.errors)) if self.errors else np.nan


@dataclass
class Tally:
    alive: Series = field(default_factory=Series)
    present: Series = field(default_factory=Series)
    grove: Series = field(default_factory=Series)
    sound: list = field(default_factory=list)
    misled: list = field(default_factory=list)
    rose: list = field(default_factory=list)
    fell: list = field(default_factory=list)
    beside: list = field(default_factory=list)

    def add(self, run, truth):
        self.alive.add(run.totals, truth.alive)
        self.present.add(zip(run.inputs.occasions, run.present, strict=True), truth.present)
        self.sound.append(run.verdict == "sound")
        self.misled.append(run.verdict == "sound" and not self.alive.held[-1][-1])
        ways = [each.direction for each in vars(run.changes).values() if each]
        self.rose.append(1 in ways)
        self.fell.append(-1 in ways)

    def compare(self, run, grove, truth):
        self.grove.add(grove.totals, truth.alive)
        theirs = dict(grove.totals)
        self.beside += [
            [(each.upper - each.lower, abs(each.estimate / truth.alive[season] - 1)) for each in (ours, theirs[season])]
            for season, ours in run.totals
            if season in theirs
        ]

    @property
    def against_grove(self):
        """The ratios of the median widths, and of the median errors."""
        return np.divide(*np.median(self.beside, axis=0)) if self.beside else (np.nan, np.nan)

    def cells(self):
        alive, present, grove = self.alive, self.present, self.grove
        latest = 100 * np.mean([each[-1] for each in alive.held]), 100 * np.median([each[-1] for each in alive.errors])
        sound, misled, rose, fell = (100 * np.mean(each) for each in (self.sound, self.misled, self.rose, self.fell))
        line = (
            f"{alive.coverage:.1f} | {latest[0]:.0f} | {alive.bias:+.1f} | {latest[1]:+.1f} | {present.coverage:.0f} | "
            f"{present.bias:+.0f} | {sound:.0f} | {misled:.1f} | {rose:.0f} / {fell:.0f} | {grove.coverage:.0f} | "
            f"{grove.bias:+.0f} | {' | '.join(f'{each:.2f}' for each in self.against_grove)}"
        )
        return line.replace("+nan", "–").replace("nan", "–")


def usual_analysis(study, settings):
    """Grove's analysis has no part in the usual estimate or its verdict, so it is left out to save time."""
    run = estimating.unfitted(estimating.inputs_of_study(study, settings), study.provenance, settings)
    if verdict.shortcomings(study.histories, run.unit):
        return estimating.analyse(study, settings)
    return jolly_seber.estimate(run)[0]


def shortfalls(name, design, tally):
    coverage, bias, steady = tally.alive.coverage, abs(tally.alive.bias), not design.growth and not design.away
    checks = {"misleads": np.mean(tally.misled) <= 0.05, "false falls": not steady or np.mean(tally.fell) <= 0.05}
    if name in SOUND | SHORT_STAYS:
        checks |= {"coverage": 92 <= coverage <= 98, "bias": bias <= 5, "width": not tally.against_grove[0] > 4 / 3}
        checks["seldom sound"] = name not in ("No transients", "Transients") or np.mean(tally.sound) >= 0.5
    elif name in UNEQUAL | MISSED:
        checks |= {"coverage": coverage >= 88, "bias": bias <= (8 if design.missed else 10)}
    elif name in SKIPPING:
        checks |= {"coverage": coverage >= 88, "coverage of those that came": tally.present.coverage >= 88}
    elif design.turn:
        checks["fall unseen"] = np.mean(tally.fell) >= 0.8
    return [aim for aim, met in checks.items() if not met]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=100, help="four times as many of one or two seasons")
    parser.add_argument("--grove", type=int, default=20, help="how many of them also get Grove's analysis")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--only", nargs="*", default=[""], help="words of the scenarios' names")
    arguments, board = parser.parse_args(), Scoreboard()
    print(f"| {' | '.join(COLUMNS)} |")
    for name, design in (SOUND | SHORT_STAYS | UNEQUAL | SKIPPING | MISSED | TRENDS).items():
        if not any(words in name for words in arguments.only):
            continue
        # A fallback gives one estimate a study, so it needs more studies to be judged as closely.
        tally, open_model = Tally(), len(design.days) > 2
        for n in range(arguments.runs * (1 if open_model else 4)):
            seed = arguments.first_seed + n
            observations, truth = simulate_with_truth(design, seed)
            study = build_study(observations, Selection())
            tally.add(run := usual_analysis(study, Settings(seed=seed, error_rate=design.missed)), truth)
            if open_model and n < arguments.grove:
                tally.compare(run, estimating.analyse(study, Settings(seed=seed, method="grove")), truth)
        missed = shortfalls(name, design, tally)
        board.missed |= bool(missed)
        print(f"| {name} | {tally.cells()} |{' MISSED: ' * bool(missed)}{', '.join(missed)}", flush=True)
    board.finish()


if __name__ == "__main__":
    main()
