"""What would change a run's answer, and what to do next season, in plain words and tables."""

import math

import numpy as np

from whaledesk._tables import Table, number
from whaledesk._words import counted, listed, one, quoted, with_interval
from whaledesk.analysis.abundance.planning import effort_for
from whaledesk.analysis.abundance.run import Run
from whaledesk.analysis.abundance.run_parts import FEATURE, MATCHES, NO_TRANSIENTS, POPAN, QUALITY, Plan, Undecided
from whaledesk.estimation._models.cjs.planning import LONGEST_WATCH, years_to_detect

_MOST_NAMED = 5
_PRECISIONS = (0.3, 0.2, 0.15, 0.1)
_DECLINES = (0.02, 0.05, 0.1)


def robustness(run: Run) -> list[str]:
    """How far the alternatives stray, and which kinds could not be tried."""
    total, tried = run.totals[-1][1], [each for each in run.alternatives if each.estimate.estimate]
    sentences = []
    if values := [each.estimate.estimate or 0 for each in tried]:
        outside = [
            each
            for each, value in zip(tried, values, strict=True)
            if not (total.lower or 0) <= value <= (total.upper or 0)
        ]
        span = " to ".join(dict.fromkeys(map(number, (min(values), max(values)))))
        names = listed((quoted(each.change) for each in outside), joiner="and")
        sentences.append(
            f"Under {counted(len(tried), 'other choice')}, the estimate is {span}. "
            + (f"It leaves the reported interval under {names}." if outside else "None leaves the reported interval.")
        )
    if run.population:
        sentences.append(
            f"Grove's analysis, POPAN and Chapman take all {run.animal}s to be equally easy to see, which tends to "
            "give fewer. The last two also take a transient for one that is still there and unseen, which gives more."
        )
    elif any(each.method in (POPAN, NO_TRANSIENTS) for each in tried):
        sentences.append(
            f"POPAN, Chapman and the models without transients take {one(run.animal)} that passed through once "
            "for one that is still there and unseen, so they tend to give more."
        )
    topics = {each.topic for each in run.alternatives}
    if run.provenance.selection:
        untried = {
            QUALITY: "No other quality threshold could be tried, since no photo is scored.",
            FEATURE: "No other feature could be tried, since the sightings name none.",
            MATCHES: "No undecided match bears on it.",
        }
        sentences += [text for topic, text in untried.items() if topic not in topics]
    return sentences


def alternatives_table(run: Run) -> Table:
    total = run.totals[-1][1]
    rows = [["As reported", "", with_interval(total), ""]]
    for each in run.alternatives:
        shift = (each.estimate.estimate or 0) / (total.estimate or 1) - 1
        change = f"{round(100 * shift):+d} %".replace("-", "−") if each.estimate.estimate else "–"
        rows.append([each.topic, each.change, with_interval(each.estimate), change])
    return Table("The estimate under each other choice.", ["Topic", "Choice", "Estimate", "Change"], "llrr", rows)


def weightiest(run: Run) -> list[Undecided]:
    return [each for each in run.undecided[:_MOST_NAMED] if (each.swing or 0) >= 0.05]


def undecided_table(run: Run) -> Table | None:
    rows = [
        [each.title, str(each.occasion), "Review" if each.review else "Sightings", number(each.swing, 1)]
        for each in weightiest(run)
    ]
    caption = (
        f"Of {counted(len(run.undecided), 'undecided match', 'undecided matches')}, those that matter most. The last "
        "column is the gap between the estimates with that one match confirmed and rejected."
    )
    header = [
        "Photo, sample or doubtful ID",
        run.unit.capitalize(),
        "Settle it in",
        f"{run.animal.capitalize()}s at stake",
    ]
    return Table(caption, header, "lllr", rows) if rows else None


def effort_needed(run: Run, precision: float) -> str:
    plan = run.plan
    assert plan is not None
    aim = f"a standard error of {_percent(precision)} of the estimate"
    usual = f"The recent {_effort(run, 1)} {one(run.unit)}" if plan.days else "Recent effort"
    expected, (occasion, latest) = plan.cvs[plan.multiples.index(1)], run.totals[-1]
    now = f"{usual} would give about {_percent(expected)}."
    if (today := (latest.se or 0) / (latest.estimate or 1)) > 1.15 * expected:
        now += f" The {_percent(today)} of {occasion} came from its own effort, when fewer {run.animal}s were known."
    if (multiple := effort_for(plan, precision)) is None:
        return (
            f"One more {run.unit} cannot bring {aim}: even {_effort(run, plan.multiples[-1])} would give about "
            f"{_percent(plan.cvs[-1])}. {now} Precision will grow as the catalogue does."
        )
    enough = " or less" if multiple == plan.multiples[0] else ""
    return f"For {aim} next {run.unit}, plan on {_effort(run, multiple)}{enough}. {now}"


def watch_needed(run: Run, decline: float) -> str:
    assert run.plan is not None
    years = years_to_detect(decline, run.plan.yearly_cv)
    fall, step = f"A fall of {_percent(decline)} a {_step(run)}", _step(run)
    if years is None:
        return f"{fall} could not be detected in {LONGEST_WATCH} {step}s at today's precision."
    lost = 1 - (1 - decline) ** (years - 1)
    return (
        f"{fall} would take about {years} {step}s of estimates at today's precision to detect, four times in five. "
        f"By then {_percent(lost)} of the {run.animal}s would be gone."
    )


def effort_table(run: Run, precision: float) -> Table:
    plan = run.plan
    assert plan is not None
    rows = [_effort_row(plan, cv) for cv in sorted({*_PRECISIONS, precision}, reverse=True)]
    header = [
        "Standard error",
        _days(run).capitalize() if plan.days else "Times recent effort",
        f"{run.animal.capitalize()}s identified",
    ]
    return Table(f"The effort that each precision needs next {run.unit}.", header, "lrr", rows)


def watch_table(run: Run, decline: float) -> Table:
    assert run.plan is not None
    rows = []
    for each in sorted({*_DECLINES, decline}):
        years = years_to_detect(each, run.plan.yearly_cv)
        lost = _percent(1 - (1 - each) ** (years - 1)) if years else "–"
        rows.append([_percent(each), str(years) if years else f"over {LONGEST_WATCH}", lost])
    caption = (
        f"The time needed to detect a steady decline, if each estimate has a standard error of "
        f"{_percent(run.plan.yearly_cv)}{', apart from the error that they all share' * bool(run.population)}."
    )
    return Table(caption, [f"Fall a {_step(run)}", f"{_step(run).capitalize()}s", "Lost by then"], "lrr", rows)


def _effort_row(plan: Plan, cv: float) -> list[str]:
    multiple = effort_for(plan, cv)
    shown = plan.multiples[-1] if multiple is None else multiple
    bound = "over " if multiple is None else "up to " if multiple == plan.multiples[0] else ""
    amount = number(math.ceil(shown * plan.days)) if plan.days else number(shown, 2)
    return [_percent(cv), bound + amount, bound + number(float(np.interp(shown, plan.multiples, plan.identified)))]


def _effort(run: Run, multiple: float) -> str:
    assert run.plan is not None
    if run.plan.days:
        return f"{math.ceil(multiple * run.plan.days):,} {_days(run)}"
    return f"{multiple:.2g} times the recent effort"


def _days(run: Run) -> str:
    effort = run.provenance.effort
    return "survey days" if effort and effort.survey_days else "days with sightings"


def _step(run: Run) -> str:
    return "year" if run.provenance.selection else "time step"


def _percent(share: float) -> str:
    return f"{100 * share:.0f} %" if share >= 0.095 else f"{100 * share:.2g} %"
