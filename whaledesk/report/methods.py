"""A report's methods section, written from what was really run."""

from collections.abc import Iterator, Sequence

from whaledesk._words import counted, listed
from whaledesk.analysis import answer
from whaledesk.analysis.run import Run
from whaledesk.analysis.study import Provenance
from whaledesk.report.document import Block, Bullets, Heading, Paragraph

_REFERENCES = (
    "Grove T, King R, Stevenson A, Henry L-A (2023). A decade of humpback whale abundance estimates at Bermuda, "
    "an oceanic migratory stopover site. Frontiers in Marine Science.",
    "Madon B, Garrigue C, Pradel R, Gimenez O (2013). Transience in the humpback whale population of New Caledonia "
    "and implications for abundance estimation. Marine Mammal Science.",
)


def sections(run: Run) -> Iterator[Block]:
    yield Heading("Methods")
    yield Paragraph(histories(run.provenance, run.inputs.intervals), "Capture histories.")
    if effort := run.provenance.effort:
        standardised = (
            " Each survey day was weighted by the mean number of whales identified on a day in that calendar month, "
            "the monthly weights summing to one (Grove et al. 2023)."
        )
        yield Paragraph(
            f"Effort was taken from {effort.source}.{standardised if effort.survey_days else ''}", "Effort."
        )
    if run.models:
        yield Paragraph(_models(run), "Models.")
        yield Paragraph(_fit(run), "Fit.")
    else:
        yield Paragraph("None was fitted, for the reason on the first page.", "Models.")
    if run.abundance:
        yield Paragraph(_abundance(run), "Abundance.")
        yield Paragraph(_intervals(run), "Uncertainty.")
        if run.abundance.trend:
            yield Paragraph(
                "Abundance was regressed on time with weights of 1/variance. The percentage comes from the same "
                "regression on the log scale, and its interval covers both that regression's and any bootstrap's.",
                "Trend.",
            )
        yield Paragraph(
            f"The estimate is of identifiable {run.animal}s that came within reach of the surveys, not of a whole "
            "population. It assumes that marks are lasting and correctly matched, and that those present are equally "
            "likely to be identified. Missed matches make it too high; "
            f"{run.animal}s that are seldom photographed make "
            f"it too low. A resident that is away for a {run.unit} is counted as present but unseen.",
            "Assumptions.",
        )
    versions = listed(f"{name} {version}" for name, version in run.versions.items())
    yield Paragraph(f"Computed with {versions}.", "Software.")
    if run.models:
        yield Heading("References")
        yield Bullets(_REFERENCES)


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
        f"likelihood with logit links, using these formulas for apparent survival, φ: {survival}; and for detection, "
        f"p: {detection}. The formula 1 is a constant, time is a value for each {run.unit}, "
        "and transient is a separate "
        f"survival for the interval after first sighting.{f' Held fixed: {fixed}.' if fixed else ''}"
    )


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
        "Tests 3.SR, 3.Sm, 2.CT and 2.CL were computed by U-CARE's rules, with Fisher's exact test for sparse tables. "
        "Unequal catchability was tested by the association, γ, "
        "between each animal's earlier and later sighting rates. "
        f"The variance inflation factor, c-hat, is χ²/df from {basis}. {outcome}"
    )


def _abundance(run: Run) -> str:
    text = f"Abundance is the number identified in a {run.unit} divided by p (the Horvitz-Thompson estimator)."
    if any("transient" in model.phi for model in run.models):
        text += (
            " The transient share of new animals is τ = 1 − φ(first)/φ(later), or zero if that is negative, and their "
            "share of all animals is T = τ × new/identified (Madon et al. 2013)."
        )
    if len(run.models) > 1:
        text += (
            " Estimates were averaged over the models by their Akaike weights. One is given only where the models "
            "that can estimate it hold at least half the weight."
        )
    return text


def _intervals(run: Run) -> str:
    assert run.abundance is not None
    counts, averaged = run.abundance.bootstrap, len(run.models) > 1
    errors = f"Standard errors are by the delta method{', and include the spread between models' if averaged else ''}."
    if counts is None:
        return f"{errors} Intervals are log-normal for numbers and logit-normal for shares."
    cohorts = {
        "varying": "The size of each cohort was itself redrawn, "
        "since how many new animals are met is also a matter of chance.",
        "fixed": "Cohorts kept their observed size, as in Grove et al. (2023), "
        "which tends to make intervals too narrow.",
    }
    return (
        f"{errors} Intervals are the central 95 % of {counts.replicates:,} bootstrap replicates (seed {counts.seed})"
        f"{', shared among the models by weight' if averaged else ''}. Animals were resampled within their "
        f"{run.unit} of first sighting. {cohorts[counts.cohorts]} Of the replicates, {counts.failed:,} failed and "
        f"{counts.boundary:,} put a probability at 0 or 1."
    )
