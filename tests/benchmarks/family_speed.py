"""Every reference fit of the closed, Pradel, robust-design and multistate models: its time, and its agreement.

python -m tests.benchmarks.family_speed
"""

import itertools
import time
from functools import partial

from tests.benchmarks.measuring import Scoreboard, peak_megabytes
from tests.estimation import family_references as references
from tests.estimation.models.test_family_reference import check_mark
from tests.shared_data import REFERENCE, expected


def reference_fits():
    """A name, the fit, whether it is interior, and MARK's run if it is one."""
    for folder in sorted(path.parent.name for path in REFERENCE.glob("*/expected.json")):
        reference = expected(folder)
        for name, run in references.mark_runs(reference):
            yield f"{folder} {name}", partial(references.fit_mark, folder, run), not run["boundary"], run
        for name, peer in references.open_cr_runs(reference):
            yield f"{folder} {name}", partial(references.fit_open_cr, folder, peer), True, None
        for each in itertools.product(("M0", "Mt", "Mb", "Mh"), ("full", "huggins")) if "closed" in reference else ():
            yield " ".join((folder, *each)), partial(references.fit_otis, folder, *each), True, None
    yield "sharkbay_bottlenose robustd.0", references.fit_rcapture_robust, True, None


if __name__ == "__main__":
    board, times = Scoreboard(), {True: [], False: []}
    for name, work, interior, run in reference_fits():
        start = time.process_time()
        fit = work()
        times[interior].append((time.process_time() - start, name))
        if run:
            compared = check_mark(fit, run)
            if run["n_beta"] >= 50:
                board.add(f"{run['n_beta']} columns, {compared} estimates agree", times[interior][-1][0], "CPU s", 20)
    for interior, kind, target in ((True, "interior", 1), (False, "boundary", 20)):
        seconds, name = max(times[interior])
        board.add(f"Slowest of {len(times[interior])} {kind} fits", seconds, "CPU s", target, name)
    board.add("Peak memory", peak_megabytes(), "MB", 1000)
    board.finish()
