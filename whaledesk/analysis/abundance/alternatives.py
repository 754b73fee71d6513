"""The other choices that an analyst could reasonably have made."""

from collections.abc import Iterator
from dataclasses import replace

from whaledesk._errors import WhaledeskError
from whaledesk.analysis.abundance.estimating import inputs_of_study
from whaledesk.analysis.abundance.run import Run
from whaledesk.analysis.abundance.run_parts import (
    BEST,
    CHAPMAN,
    FEATURE,
    GROVE,
    METHOD,
    MISSED,
    NO_TRANSIENTS,
    POPAN,
    QUALITY,
    SEASON,
    Alternative,
)
from whaledesk.analysis.selection.histories import build_study
from whaledesk.analysis.selection.observations import Observations
from whaledesk.analysis.selection.seasons import SeasonRule, choose_rule
from whaledesk.analysis.selection.selection import Selection
from whaledesk.analysis.selection.study import Study
from whaledesk.catalogue.records.values import FEATURES

ERROR_RATES = (0.05, 0.1)


def of_selection(study: Study, run: Run) -> Iterator[Alternative]:
    observations, selection = study.observations, study.provenance.selection
    if observations is None or selection is None:
        return
    for topic, choices in ((QUALITY, _qualities), (FEATURE, _features), (SEASON, _seasons)):
        for change, other in choices(observations, selection):
            if other == selection:
                continue
            try:
                yield restudy(study, run, topic, change, observations, other)
            except WhaledeskError:
                continue  # as when an effort table lacks a season of this rule


def of_method(run: Run) -> Iterator[Alternative]:
    occasion, leading = run.totals[-1][0], run.leading_models
    if not run.settings.is_grove and run.method in ("jolly_seber", "chapman"):
        for rate in (
            (0.0,) if run.settings.error_rate else (each for each in ERROR_RATES if each <= run.inputs.most_missed)
        ):
            yield Alternative(
                MISSED, f"{100 * rate:.0f} % missed" if rate else "None missed", occasion, error_rate=rate
            )
    if run.abundance is None:
        return
    if run.population:
        yield Alternative(METHOD, "Grove's analysis", occasion, method=GROVE)
    else:
        if len(leading) > 1:
            yield Alternative(METHOD, "The leading model alone", occasion, method=BEST)
        if any("transient" in model.phi for model in leading):
            yield Alternative(METHOD, "No allowance for transients", occasion, method=NO_TRANSIENTS)
    yield Alternative(METHOD, "POPAN", occasion, method=POPAN)
    before = run.inputs.occasions[run.inputs.occasions.index(occasion) - 1]
    yield Alternative(METHOD, f"Chapman, {before} and {occasion}", occasion, method=CHAPMAN)


def restudy(
    study: Study, run: Run, topic: str, change: str, observations: Observations, selection: Selection
) -> Alternative:
    other, occasion = build_study(observations, selection, study.effort_file, study.use_log), run.totals[-1][0]
    assert study.sightings is not None
    assert other.sightings is not None
    # Another rule may give the same season another year's name.
    headline = study.sightings.loc[study.sightings["season"] == occasion, "id"]
    named = other.sightings.loc[other.sightings["id"].isin(headline), "season"].mode()
    inputs = inputs_of_study(other, run.settings)
    unchanged = inputs == inputs_of_study(study, run.settings)
    return Alternative(topic, change, int(named.iloc[0]) if len(named) else occasion, None if unchanged else inputs)


def _qualities(observations: Observations, selection: Selection) -> Iterator[tuple[str, Selection]]:
    book = observations.evidence
    protocol = book.protocol(selection.protocol)
    if not book.scores.get(protocol.name):
        return
    yield "Any quality", replace(selection, any_quality=True)
    grades = min(len(criterion.grades) for criterion in protocol.criteria)
    limit = selection.threshold or protocol.limit
    for grade in (limit - 1, limit, limit + 1):
        if 1 <= grade <= grades and (grade != limit or selection.any_quality):
            yield f"Grade {grade} or better", replace(selection, any_quality=False, threshold=grade)
    yield "Scored photos only", replace(selection, any_quality=False, unscored=False)


def _features(observations: Observations, selection: Selection) -> Iterator[tuple[str, Selection]]:
    named = set(observations.sightings["feature"].dropna())
    yield "Any feature", replace(selection, feature=None)
    for feature in FEATURES:
        if feature in named or observations.evidence.marks(feature):
            yield f"{feature.capitalize()} only", replace(selection, feature=feature)


def _seasons(observations: Observations, selection: Selection) -> Iterator[tuple[str, Selection]]:
    rule = selection.months
    if rule is None or selection.occasions:
        return
    natural = choose_rule(observations.by_month)
    months = (natural if len(rule.months) == 12 else rule).months
    rules = [natural, SeasonRule()]
    rules += [SeasonRule(months[n], months[-1 - n]) for n in (1, 2) if len(months) > 2 * n]
    if len(months) <= 10:
        rules.append(SeasonRule((months[0] - 2) % 12 + 1, months[-1] % 12 + 1))
    for other in dict.fromkeys(rules):
        if other != rule:
            yield "The calendar year" if other == SeasonRule() else str(other), replace(selection, months=other)
