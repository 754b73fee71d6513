"""python -m tests.benchmarks.report_coverage: how the one-click analysis fares on studies of known truth."""

import argparse
from dataclasses import dataclass, field

import numpy as np

from tests.benchmarks.measuring import Scoreboard
from tests.studies import FAULTY, SOUND, simulate_study
from whaledesk.analysis.abundance.estimating import analyse
from whaledesk.analysis.abundance.settings import Settings
from whaledesk.analysis.selection.histories import build_study
from whaledesk.analysis.selection.selection import Selection

# The findings that point at a broken assumption, as against thin data.
_FAULTS = {"unequal_catchability", "trap_response", "poor_fit", "unmatched_occasions", "transients_or_missed_matches"}


@dataclass
class Tally:
    """`held` and `errors` have a list a report, with an entry for each season that was given a number."""

    verdicts: list = field(default_factory=list)
    held: list = field(default_factory=list)
    errors: list = field(default_factory=list)
    residents: list = field(default_factory=list)
    flagged: list = field(default_factory=list)
    misled: list = field(default_factory=list)
    trends: list = field(default_factory=list)
    scores: list = field(default_factory=list)

    def add(self, run, totals, residents):
        self.verdicts.append(run.verdict)
        self.flagged.append(any(each.kind in _FAULTS for each in run.findings))
        if run.totals:
            self.held.append([_holds(total, totals[season]) for season, total in run.totals])
            self.errors.append([total.estimate / totals[season] - 1 for season, total in run.totals])
            self.scores += [abs(total.estimate - totals[season]) / total.se for season, total in run.totals if total.se]
        self.misled.append(run.verdict == "sound" and not self.held[-1][-1])
        if result := run.abundance:
            pairs = zip(result.occasions, result.residents, strict=True)
            self.residents += [_holds(each, residents[season]) for season, each in pairs if each.estimate]
            self.trends.append(result.trend.direction if result.trend else 0)

    @property
    def coverage(self):
        return 100 * np.mean(np.concatenate(self.held))

    @property
    def bias(self):
        return 100 * np.median(np.concatenate(self.errors))

    def cells(self):
        return [
            f"{self.coverage:.1f}",
            f"{100 * np.mean([each[-1] for each in self.held]):.1f}",
            _share(self.residents),
            f"{self.bias:+.1f}",
            f"{100 * np.median([each[-1] for each in self.errors]):+.1f}",
            " / ".join(_share([v == name for v in self.verdicts]) for name in ("sound", "caution", "insufficient")),
            _share(self.flagged),
            _share(self.misled),
            " / ".join(_share([each == way for each in self.trends]) for way in (1, -1)),
            _share([score < 1 for score in self.scores]),
        ]


def _holds(estimate, truth):
    return estimate.lower <= truth <= (estimate.upper or np.inf)


def _share(values):
    return f"{100 * np.mean(values):.0f}" if values else "–"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=300, help="a third as many where the assumptions fail")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--cohorts", default="varying")
    parser.add_argument("--only", nargs="*", default=[""], help="words of the scenarios' names")
    arguments, board = parser.parse_args(), Scoreboard()
    print("| Scenario | Covers | Latest | Residents | Bias | Latest | Verdicts | Fault | Misled | Trend | In 1 SE |")
    for name, design in (SOUND | FAULTY).items():
        if not any(words in name for words in arguments.only):
            continue
        # A fallback gives one estimate a study, so it needs more studies to be judged as closely.
        tally, runs = Tally(), arguments.runs * (4 if len(design.days) < 3 else 1) // (1 if name in SOUND else 3)
        for seed in range(arguments.first_seed, arguments.first_seed + runs):
            observations, totals, residents = simulate_study(design, seed)
            settings = Settings(cohorts=arguments.cohorts, seed=seed)
            tally.add(analyse(build_study(observations, Selection()), settings), totals, residents)
        missed = name in SOUND and not (92 <= tally.coverage <= 98 and abs(tally.bias) < 5)
        board.missed |= missed
        print(f"| {name} | {' | '.join(tally.cells())} |{' MISSED' * missed}", flush=True)
    board.finish()


if __name__ == "__main__":
    main()
