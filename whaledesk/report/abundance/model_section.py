"""The part of the methods section that describes the model of whales that differ."""

from collections.abc import Iterator

from whaledesk._words import counted, one
from whaledesk.analysis.abundance.run import Run
from whaledesk.report.documents.document import Paragraph


def paragraphs(run: Run) -> Iterator[Paragraph]:
    yield Paragraph(_model(run), "The model.")
    yield Paragraph(_days(run), "Days seen.")
    yield Paragraph(_priors(run), "Priors.")
    yield Paragraph(_fitting(run), "Fitting.")
    yield Paragraph(
        "A change is the ratio of two estimates, and its interval is from the same ratio in each draw. The recent "
        f"change is over the last five {run.unit}s that have an estimate. The peak is the highest estimate, and the "
        f"intervals to and from it hold at once for every {run.unit} with a 5 % chance of being the true peak.",
        "Changes.",
    )


def assumptions(run: Run) -> str:
    assert run.population is not None
    matches = "that the error rate is right" if run.population.error_rate else "that no match was missed"
    return (
        f"The estimate is of identifiable {run.animal}s that come within reach of the surveys, not of a whole "
        f"population. It assumes that marks are lasting, {matches}, and that no two {run.animal}s were taken for one. "
        f"The {run.animal}s that are hardest to see are inferred from those a little easier, and different shapes of "
        "catchability can fit alike and give different numbers (Link 2003). The interval allows for that within "
        f"limits, but not for a part of the population that is never within reach. Transients are taken to be as easy "
        "to see as residents, which the data cannot test. Survival is apparent: leaving for good counts as dying."
    )


def _model(run: Run) -> str:
    population, unit = run.population, run.unit
    assert population is not None
    effort = ", a power of effort" * ("effort" in run.inputs.occasion_covariates)
    text = (
        "Abundance is from a Jolly-Seber model (Jolly 1965; Seber 1965) with lasting differences in catchability, as "
        "in Pace et al. 2017. Residents enter, survive and are seen at rates that vary with time, and may stay away "
        f"for a run of {unit}s (a two-state Markov chain). Transients come for one {unit} only (Pradel et al. 1997). "
        f"The chance of being seen is 1 − exp(−h), where h is the product of the {unit}'s own level{effort} and the "
        f"animal's catchability, which is log-normal with an unknown skew."
    )
    if population.known_deaths:
        deaths = counted(population.known_deaths, "known death")
        text += f" It uses {deaths}, with an unknown chance of a death being found."
    if population.error_rate:
        measured = run.inputs.details.missed if run.inputs.details and run.settings.error_rate == "measured" else None
        source = (
            f"The genotypes showed {measured[0]:,} of {measured[1]:,} missed, and the interval allows for so few."
            if measured
            else "That rate was given, and is taken as exact."
        )
        text += (
            f" A known {run.animal} that is seen in {one(unit)} is taken to be given a new number for that {unit} "
            f"{100 * population.error_rate:.2g} % of the time. {source}"
        )
    return text


def _days(run: Run) -> str:
    assert run.population is not None
    if not run.population.uses_days:
        return (
            f"The data have too few repeated sightings within {one(run.unit)}, or none, so only whether each "
            f"{run.animal} was seen in it is used. One that stayed away cannot then be told from one that was missed."
        )
    stay = run.inputs.details.stay if run.inputs.details else None
    stays = "" if stay is None else f" (their days are {100 * stay:.0f} % as far apart as any two days of sightings)"
    return (
        f"The further days on which {one(run.animal)} was seen within {one(run.unit)} are negative binomial, with a "
        "mean that rises with its catchability. No closure is assumed. The share seen on more than one day also shows "
        f"how readily those that came were seen, given how long they stay{stays}, and so how many came."
    )


def _priors(run: Run) -> str:
    return (
        "Beforehand, there were about two chances in three of next to no difference in catchability, and of little "
        f"lasting absence, with long tails for both. Survival from one {run.unit} to the next was about 0.94 "
        "(95 % range 0.72 to 0.99), and recruitment about equal to mortality. How much each rate varies with time was "
        "learnt from the data. The manual's page on methods lists every prior."
    )


def _fitting(run: Run) -> str:
    assert run.population is not None
    return (
        f"The posterior was sampled by Hamiltonian Monte Carlo ({run.population.draws:,} draws, seed "
        f"{run.settings.seed}). In each draw the {run.animal}s alive were counted, seen or not. An estimate is the "
        "median, its standard error is the posterior SD, and its interval is the central 95 %. N_min is the 20th "
        "percentile. Fit was checked by comparing the m-array with those simulated from the draws "
        f"(Bayesian p = {run.population.fit_p:.2f}). No c-hat is applied."
    )
