"""From a study to a run with its estimate, by whichever method the data and the settings call for."""

from dataclasses import replace

from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress, portion, silent
from whaledesk.analysis import verdict
from whaledesk.analysis.abundance import fallback, grove, jolly_seber
from whaledesk.analysis.abundance.run import Run, current_versions, present_time
from whaledesk.analysis.abundance.settings import Settings
from whaledesk.analysis.selection.details import details_of, last_occasions
from whaledesk.analysis.selection.effort import effort_covariates
from whaledesk.analysis.selection.inputs import Inputs, inputs_of
from whaledesk.analysis.selection.study import Provenance, Study
from whaledesk.estimation import EstimationError, JollySeberFit
from whaledesk.findings import about_evidence, about_population


def analyse(study: Study, settings: Settings, progress: Progress = silent) -> Run:
    return fit_study(study, settings, progress)[0]


def fit_study(study: Study, settings: Settings, progress: Progress) -> tuple[Run, JollySeberFit | None]:
    inputs, provenance = inputs_of_study(study, settings), study.provenance
    if inputs.details and study.observations and provenance.selection:
        from whaledesk.analysis.methods.features import missed_matches

        if found := missed_matches(study.observations, provenance.selection):
            inputs = replace(inputs, details=replace(inputs.details, missed=(found.missed, found.opportunities)))
        if undead := sorted(whale for whale, occasion in last_occasions(study).items() if occasion is None):
            provenance = replace(provenance, findings=(*provenance.findings, about_population.seen_after_death(undead)))
    return fit_inputs(inputs, provenance, settings, progress)


def inputs_of_study(study: Study, settings: Settings) -> Inputs:
    if study.histories is None:
        return Inputs()
    inputs = replace(inputs_of(study.histories), sites=fallback.site_counts(study))
    if settings.is_grove:
        return inputs
    return replace(inputs, details=details_of(study), surveys=fallback.survey_histories(study))


def fit_inputs(
    inputs: Inputs, provenance: Provenance, settings: Settings, progress: Progress = silent
) -> tuple[Run, JollySeberFit | None]:
    """The run and, where the model of whales that differ made it, that model's fit."""
    run = unfitted(inputs, provenance, settings)
    if settings.is_grove and settings.error_rate:
        raise WhaledeskError(
            "Grove's analysis cannot allow for missed matches. Leave out the error rate, or use the usual model, "
            "with no fixed values."
        )
    error_rate = jolly_seber.error_rate(run) if inputs.histories else 0.0
    if fallback.applies(run):
        return fallback.estimate(run, jolly_seber.as_share(error_rate)), None
    if reasons := verdict.shortcomings(run.inputs.to_histories() if inputs.histories else None, run.unit):
        if sum(map(bool, inputs.seen)) == 1:
            regions = provenance.selection is not None
            reasons = [about_evidence.one_occasion(verdict.FEWEST_SEASONS, run.unit, regions=regions)]
        return run.judged(*reasons), None
    if settings.is_grove:
        found = grove.estimate(run, progress)
        return found if settings.method == "grove" else found.judged(about_population.grove_for_settings()), None
    beside = grove.estimate(run, portion(progress, 0, 0.4))
    run = replace(run, gof=beside.gof, c_hat=beside.c_hat, models=beside.models, averaged=beside.averaged)
    try:
        return jolly_seber.estimate(replace(run, grove=beside.abundance), portion(progress, 0.4, 1))
    except EstimationError as error:
        return beside.judged(about_population.grove_instead(error)), None


def unfitted(inputs: Inputs, provenance: Provenance, settings: Settings) -> Run:
    if effort := inputs.occasion_covariates.get("effort") or (provenance.effort and provenance.effort.values):
        inputs = replace(inputs, occasion_covariates=inputs.occasion_covariates | effort_covariates(effort))
    return Run(
        provenance=provenance,
        settings=settings,
        inputs=inputs,
        made_at=present_time(),
        versions=current_versions(),
        verdict="insufficient",
        findings=provenance.findings,
    )
