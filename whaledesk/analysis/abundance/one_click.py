"""The one-click report: the estimate, what would change it, and what to do next season."""

from dataclasses import replace

from whaledesk._progress import Progress, portion, silent
from whaledesk.analysis.abundance import alternatives, places, planning, sensitivity, undecided
from whaledesk.analysis.abundance.estimating import fit_inputs, fit_study
from whaledesk.analysis.abundance.run import Run
from whaledesk.analysis.abundance.settings import Settings
from whaledesk.analysis.selection.study import Study
from whaledesk.estimation import JollySeberFit


def appraise(study: Study, settings: Settings, progress: Progress = silent) -> Run:
    run, fit = fit_study(study, settings, portion(progress, 0, 0.45))
    run = replace(run, places=places.of_study(study))
    if not run.totals:
        return run
    progress(0.45, "Trying other choices")
    matches = undecided.Matches(study, run)
    others = (*alternatives.of_selection(study, run), *alternatives.of_method(run), *matches.each_way())
    return _weigh(replace(run, alternatives=others, undecided=matches.questions()), fit, portion(progress, 0.5, 1))


def repeat(run: Run, progress: Progress = silent) -> Run:
    """Every figure again, from nothing but the run's histories, settings and seed."""
    again, fit = fit_inputs(run.inputs, run.provenance, run.settings, portion(progress, 0, 0.5))
    again = replace(again, places=run.places)
    if not again.totals:
        return again
    again = replace(again, alternatives=run.alternatives, undecided=run.undecided)
    return _weigh(again, fit, portion(progress, 0.5, 1))


def _weigh(run: Run, fit: JollySeberFit | None, progress: Progress) -> Run:
    run = replace(
        run,
        alternatives=sensitivity.estimate_alternatives(run, fit, progress),
        undecided=sensitivity.rank_undecided(run, fit),
        plan=planning.plan_of(run, fit),
    )
    return run.judged(*sensitivity.cautions(run))
