"""The one-click report: the estimate, what would change it, and what to do next season."""

from dataclasses import replace

from whaledesk._progress import Progress, portion, silent
from whaledesk.analysis.abundance import alternatives, places, planning, sensitivity, undecided
from whaledesk.analysis.abundance.estimating import analyse, analyse_inputs
from whaledesk.analysis.abundance.run import Run
from whaledesk.analysis.abundance.settings import Settings
from whaledesk.analysis.selection.study import Study


def appraise(study: Study, settings: Settings, progress: Progress = silent) -> Run:
    run = replace(analyse(study, settings, portion(progress, 0, 0.4)), places=places.of_study(study))
    if not run.totals:
        return run
    progress(0.4, "Trying other choices")
    matches = undecided.Matches(study, run)
    others = (*alternatives.of_selection(study, run), *alternatives.of_method(run), *matches.each_way())
    return _weigh(replace(run, alternatives=others, undecided=matches.questions()), portion(progress, 0.5, 1))


def repeat(run: Run, progress: Progress = silent) -> Run:
    """Every figure again, from nothing but the run's histories, settings and seed."""
    again = analyse_inputs(run.inputs, run.provenance, run.settings, portion(progress, 0, 0.5))
    again = replace(again, places=run.places)
    if not again.totals:
        return again
    return _weigh(replace(again, alternatives=run.alternatives, undecided=run.undecided), portion(progress, 0.5, 1))


def _weigh(run: Run, progress: Progress) -> Run:
    run = replace(
        run,
        alternatives=sensitivity.estimate_alternatives(run, progress),
        undecided=sensitivity.rank_undecided(run),
        plan=planning.plan_of(run),
    )
    return run.judged(*sensitivity.cautions(run))
