"""A report's methods section, written from what was really run."""

from collections.abc import Iterator, Sequence

from whaledesk._words import counted, listed, one
from whaledesk.analysis.abundance.averaging import DRIFT
from whaledesk.analysis.abundance.run import Run
from whaledesk.analysis.abundance.run_parts import MATCHES, POPAN
from whaledesk.analysis.selection.effort import LOG_EFFORT
from whaledesk.analysis.selection.study import Provenance
from whaledesk.report.abundance import answer, model_section
from whaledesk.report.citations import cited_in
from whaledesk.report.documents.document import Block, Bullets, Heading, Paragraph


def sections(run: Run) -> Iterator[Block]:
    versions = listed(f"{name} {version}" for name, version in run.versions.items())
    yield Heading("Methods")
    yield from paragraphs(run)
    yield Paragraph(f"Computed with {versions}.", "Software.")
    if works := references(run):
        yield Heading("References")
        yield Bullets(works)


def references(run: Run) -> Sequence[str]:
    return cited_in(paragraph.text for paragraph in paragraphs(run))


def paragraphs(run: Run) -> Iterator[Paragraph]:
    yield Paragraph(histories(run.provenance, run.inputs.intervals), "Capture histories.")
    if effort := run.provenance.effort:
        standardised = (
            " Each survey day was weighted by the mean number of whales identified on a day in that calendar month, "
            "the monthly weights summing to one (Grove et al. 2023)."
        )
        yield Paragraph(
            f"Effort was taken from {effort.source}.{standardised if effort.survey_days else ''}", "Effort."
        )
    if run.population:
        yield from model_section.paragraphs(run)
        yield Paragraph(_beside(run), "Grove's analysis.")
    elif run.models:
        yield Paragraph(_models(run), "Models.")
        yield Paragraph(_fit(run), "Fit.")
    elif run.fallback:
        yield Paragraph(fallback_method(run), "Abundance.")
    else:
        yield Paragraph("None was fitted, for the reason on the first page.", "Models.")
    if run.abundance and not run.population:
        yield Paragraph(_abundance(run), "Abundance.")
        yield Paragraph(_intervals(run), "Uncertainty.")
        if run.abundance.trend:
            yield Paragraph(
                "Abundance was regressed on time with weights of 1/variance. The percentage comes from the same "
                "regression on the log scale, and its interval covers both that regression's and any bootstrap's.",
                "Trend.",
            )
    if run.alternatives:
        yield Paragraph(_alternatives(run), "Other choices.")
    if run.plan:
        yield Paragraph(_plan(run), "Planning.")
    if run.population:
        yield Paragraph(model_section.assumptions(run), "Assumptions.")
    elif run.totals:
        away = f" A resident that is away for {one(run.unit)} is counted as present but unseen." * bool(run.abundance)
        yield Paragraph(
            f"The estimate is of identifiable {run.animal}s that came within reach of the surveys, not of a whole "
            "population. It assumes that marks are lasting and correctly matched, and that those present are equally "
            "likely to be identified. Missed matches make it too high; "
            f"{run.animal}s that are seldom photographed make "
            f"it too low.{away}",
            "Assumptions.",
        )


def histories(provenance: Provenance, intervals: Sequence[float] = ()) -> str:
    selection = provenance.selection
    if selection is None:
        lengths = ", ".join(f"{interval:g}" for interval in intervals)
        uneven = f" The intervals between occasions are {lengths}." if set(intervals) - {1.0} else ""
        return f"Histories were read from the MARK file {provenance.source}.{uneven}"
    quality = ""
    if provenance.quality_rule:
        rest = "kept" if selection.unscored else "left out"
        quality = f" Photos were held to {provenance.quality_rule}; sightings with no fully scored photo were {rest}."
    feature = f" by {selection.feature}" if selection.feature else ""
    return (
        f"{answer.season_rule(provenance)} Each whale identified{feature} in {selection.place} was scored as "
        "seen or not "
        f"in each {provenance.unit}. "
        f"Sightings recorded as calves were {'included' if selection.calves else 'left out'}, and "
        f"unconfirmed identities were {'included' if selection.unconfirmed else 'left out'}.{quality}"
    )


def _models(run: Run) -> str:
    survival, detection = (listed(dict.fromkeys(getattr(m, name) for m in run.models), 30) for name in ("phi", "p"))
    fixed = listed(f"{name} = {value:g}" for name, value in run.settings.fixed.items())
    return (
        f"{counted(len(run.models), 'Cormack-Jolly-Seber model was', 'Cormack-Jolly-Seber models were')} "
        "fitted by maximum "
        "likelihood with logit links (Jolly 1965; Seber 1965; Grove et al. 2023), "
        f"using these formulas for apparent survival, φ: {survival}; and for detection, "
        f"p: {detection}. The formula 1 is a constant, time is a value for each {run.unit}, "
        "and transient is a separate "
        "survival for the interval after first sighting (Pradel et al. "
        f"1997).{f' Held fixed: {fixed}.' if fixed else ''}"
    )


def _beside(run: Run) -> str:
    text = f"It is given for comparison, and plays no part in the estimate. {_models(run)} {_fit(run)}"
    estimator = "Abundance is the number identified divided by p, averaged over the models."
    return f"{text} {estimator} {_intervals(run)}" if run.grove else text


def _fit(run: Run) -> str:
    basis = (
        "all but 3.SR, since the models allow for transients"
        if any("transient" in m.phi for m in run.models)
        else "all four"
    )
    if run.c_hat > 1:
        outcome = (
            f"It was {run.c_hat:.2f}, so models were ranked by QAICc and errors were multiplied by its square root."
        )
    else:
        outcome = "It showed no overdispersion, so models were ranked by AICc."
    return (
        "Tests 3.SR, 3.Sm, 2.CT and 2.CL were computed by U-CARE's rules (Choquet et al. 2009), with Fisher's exact "
        "test for sparse tables. "
        "Unequal catchability was tested by the association, γ, "
        "between each animal's earlier and later sighting rates. "
        f"The variance inflation factor, c-hat, is χ²/df from {basis}. {outcome}"
    )


def _abundance(run: Run) -> str:
    text = f"Abundance is the number identified in {one(run.unit)} divided by p (the Horvitz-Thompson estimator)."
    if any("transient" in model.phi for model in run.models):
        text += (
            " The transient share of new animals is τ = 1 − φ(first)/φ(later), or zero if that is negative, and their "
            "share of all animals is T = τ × new/identified (Madon et al. 2013)."
        )
    if len(run.models) > 1:
        text += (
            " Estimates were averaged over the models by their Akaike weights (Burnham and Anderson 2004). One is "
            "given only where the models that can estimate it hold at least half the weight."
        )
    if kept := run.averaged:
        safeguards = {
            "allow for transients": all("transient" in model.phi for model in kept),
            "let detection vary": all("time" in model.p or "effort" in model.p for model in kept),
        }
        if rules := listed(rule for rule, held in safeguards.items() if held):
            text += (
                f" Only the models that {rules} took part. Resightings are often too few to rule the others out, "
                "and those are badly biased when they are wrong."
            )
        if any(LOG_EFFORT in model.p for model in kept):
            text += " Those with effort were refitted to its logarithm, so that detection falls to nothing with it."
        if any(DRIFT in model.phi for model in kept):
            text += (
                f" Models with {DRIFT} were added, in which the share of transients among new animals drifts "
                "steadily, as it does while the residents become known."
            )
    if run.abundance and run.abundance.correction:
        text += (
            " So few resightings bias the estimate, usually downwards, since survival cannot be put above 1. Each was "
            "multiplied by its ratio to the middle of a separate bootstrap, the latest by "
            f"{run.correction:.2f}, and detection was divided likewise."
        )
    return text


def _intervals(run: Run) -> str:
    result = run.grove or run.abundance
    assert result is not None
    counts, averaged = result.bootstrap, len(run.models) > 1
    errors = f"Standard errors are by the delta method{', and include the spread between models' if averaged else ''}."
    if counts is None:
        return f"{errors} Intervals are log-normal for numbers and logit-normal for shares."
    cohorts = {
        "varying": "The size of each cohort was itself redrawn, "
        "since how many new animals are met is also a matter of chance."
        + " Each replicate was judged against the number alive in it."
        * counts.pivoted,
        "fixed": "Cohorts kept their observed size, as in Grove et al. (2023), "
        "which tends to make intervals too narrow.",
    }
    return (
        f"{errors} Intervals are the central 95 % of {counts.replicates:,} bootstrap replicates (seed {counts.seed})"
        f"{', shared among the models by weight' if averaged else ''}. Animals were resampled within their "
        f"{run.unit} of first sighting. {cohorts[counts.cohorts]} Of the replicates, {counts.failed:,} failed and "
        f"{counts.boundary:,} put a probability at 0 or 1."
    )


def fallback_method(run: Run) -> str:
    assert run.fallback is not None
    if found := run.fallback.chapman:
        return (
            f"An open model needs three {run.unit}s, so the population was taken as closed over the two. Abundance is "
            f"Chapman's (n₁+1)(n₂+1)/(m+1) − 1, with n₁ = {found.n1:,.0f} and n₂ = {found.n2:,.0f} identified in each "
            f"and m = {found.m:,.0f} in both (Seber 1982). The interval is log-normal."
        )
    if closed := run.fallback.closed:
        models = listed(f"p({formula}), {100 * weight:.0f} %" for formula, weight in closed.models if weight >= 0.01)
        return (
            f"With one season, the population was taken as closed over its {closed.surveys} days, weeks or months with "
            f"sightings, which had {counted(closed.resightings, 'resighting')}. Closed models (Otis et al. 1978) were "
            f"fitted by maximum likelihood and averaged by their Akaike weights: {models}. The term mixture is two "
            "classes of whale (Pledger 2000), and c is a change after the first sighting."
        )
    sites = run.fallback.multisite
    assert sites is not None
    return (
        f"With one {run.unit}, each region was taken as a separate list of a closed population (Durban et al. 2005; "
        "Blázquez et al.). The numbers seen at each set of sites were Poisson, with a log-linear mean that has an "
        f"effect for each site (prior SD {sites.priors.site_sd:g}) and, with probability "
        f"{sites.priors.interaction_probability:g}, for each pair (SD {sites.priors.interaction_sd:g}). "
        "N had the prior "
        f"1/N up to {sites.max_n:,}. The posterior was averaged over the models by importance sampling (seed "
        f"{run.settings.seed}). The estimate is its median, and the interval is the shortest that holds 95 %."
    )


def _alternatives(run: Run) -> str:
    text = "The histories were rebuilt under each other choice, and the same method was applied."
    if run.population:
        text = (
            "Under slightly different data, the posterior was shifted by the change in the likelihood. Under another "
            "error rate, or where the data differ much, the model was fitted again."
        )
    elif run.abundance:
        text = (
            "Under each other choice, the models with at least 1 % of the weight in the estimate were fitted and "
            "averaged again, with delta-method intervals."
        )
        if run.abundance.correction:
            text += " Other histories had the reported estimate's correction for bias, and other methods had none."
    if any(each.method == POPAN for each in run.alternatives):
        text += " POPAN had constant survival, the detection of Grove's leading model, and constant or varying entry."
    if any(each.topic == MATCHES for each in run.alternatives):
        text += (
            " An undecided match was confirmed as the whale that a reviewer or a doubtful ID named or, where none was "
            "named, as one drawn from the other seasons. Rejected, it was a different whale."
        )
    return text


def _plan(run: Run) -> str:
    source = (
        f"each draw was carried on by {one(run.unit)} and surveyed, and the error is what those counts left "
        "unexplained, which errs on the safe side"
        if run.population
        else "the fitted model was refitted to the histories that it expects"
        if run.abundance
        else f"the next {run.unit} and the last were taken as Chapman's two samples"
    )
    return (
        f"Each further day was taken to be as productive as those of recent {run.unit}s, and to meet {run.animal}s "
        f"at random. For each level of effort, {source}. The time to detect a decline is that at which a regression "
        "of log abundance has 80 % power at the two-sided 5 % level, with independent errors that grow as numbers "
        "fall. Natural swings in how many come would lengthen it."
    )
