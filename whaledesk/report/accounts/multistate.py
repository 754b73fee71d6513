"""The account of a multistate analysis."""

import itertools
import string
from dataclasses import replace

from whaledesk._tables import Table, number
from whaledesk._words import with_interval
from whaledesk.analysis.methods.multistate import METHOD, Options, Result
from whaledesk.analysis.methods.outcome import Outcome
from whaledesk.analysis.selection.study import Provenance
from whaledesk.estimation import Parameter
from whaledesk.figures.chart import Chart, Colour, Series
from whaledesk.report.accounts import comparison
from whaledesk.report.accounts.common import Entry, Telling, Titled
from whaledesk.report.accounts.comparison import percent
from whaledesk.report.citations import cited_in

_COLOURS: tuple[Colour, ...] = ("main", "accent", "third", "second", "muted")
_CONFOUNDED = (
    "These data cannot measure movement",
    "Where an animal is next seen hardly depends on where it was. So the animals mix freely, or the moves seen are too "
    "few, and a state with few animals cannot be told from one where they are hard to see.",
)


def tell(outcome: Outcome[Options, Result], result: Result) -> Telling:
    provenance = outcome.provenance
    derived, states = result.average.derived, result.states
    moves = dict(zip(itertools.product(states, states), derived["movement"], strict=True))
    rates = {f"Survival in {each.label}, φ": each for each in derived["survival"]}
    rates |= {f"Detection in {each.label}, p": each for each in derived["detection"]}
    matrix = [[a, *(with_interval(moves[a, b], 2) for b in states)] for a in states]
    counts = [[a, *map(number, row)] for a, row in zip(states, result.moves, strict=True)]
    header, align = ["From", *(f"To {state}" for state in states)], "l" + "r" * len(states)
    caption = f"The chance that a survivor is in each state in the next {provenance.unit}, with 95 % intervals."
    answer = _CONFOUNDED if result.confounded else _answer(moves, provenance)
    if result.confounded:
        caption += " Do not quote these: they cannot be told from differences in detection."
        result = replace(result, average=replace(result.average, groups={}))
    pages: comparison.Pages = {
        "Movement": [
            None if result.confounded else _chart(states, moves),
            Titled("Movement", Table(caption, header, align, matrix)),
            comparison.rates("Rates", f"Means over the study; survival is by the {provenance.time_unit}.", rates),
        ],
        "Abundance": comparison.abundance_page(result, provenance, "A total needs a survey of every state."),
        "Models": comparison.models_page(result),
        "Goodness of fit": comparison.fit_page(
            result, "The states are pooled.", memory=("Going back to an earlier state", result.memory)
        ),
        "Data": comparison.data_page(
            result,
            provenance,
            Titled("Moves seen", Table("Where animals were next seen, however much later.", header, align, counts)),
            _histories(result),
        ),
    }
    method = (
        f"{comparison.compared(result, 'multistate model', outcome.options.fixed)} An animal survives at the rate φ of "
        "the state that it is in, then moves with probability ψ, and is seen with the probability p of the state that "
        "it reaches (Brownie et al. 1993). Abundance in a state is the number seen there over p.",
        "The model assumes that the next state depends only on the present one, and that states are recorded "
        "correctly. An animal that leaves all the states for good counts as dead. Errors are not inflated for lack "
        "of fit, since the tests pool the states.",
    )
    return Telling(result.inputs.occasions, answer, pages, method, cited_in(method))


def _answer(moves: dict[tuple[str, str], Parameter], provenance: Provenance) -> tuple[str, str]:
    known = {route: each for route, each in moves.items() if route[0] != route[1] and each.lower is not None}
    if not known:
        return "No move can be estimated", "Too few animals were seen in more than one state to estimate movement."
    # The surest move leads, since the largest estimate is often the vaguest.
    (origin, destination), surest = max(known.items(), key=lambda item: item[1].lower or 0)
    stay = "; ".join(f"{a}, {percent(each)}" for (a, b), each in moves.items() if a == b and each.estimate is not None)
    return (
        f"About {100 * (surest.estimate or 0):.0f} % move from {origin} to {destination}",
        f"Of the {provenance.animal}s in {origin} that survive to the next {provenance.unit}, {percent(surest)} are "
        f"then in {destination}. The shares that stay where they are: {stay}. Brackets hold 95 % confidence intervals.",
    )


def _chart(states: tuple[str, ...], moves: dict[tuple[str, str], Parameter]) -> Chart | None:
    if len(states) > len(_COLOURS):
        return None
    series = []
    for destination, colour in zip(states, _COLOURS, strict=False):
        values, lower, upper = (
            [getattr(moves[origin, destination], part) for origin in states] for part in ("estimate", "lower", "upper")
        )
        series.append(Series(f"To {destination}", "points", values, colour, lower, upper, digits=2))
    caption = "Where the survivors of each state are next, with 95 % intervals."
    return Chart("Movement", caption, "From", "Probability, ψ", range(len(states)), states, series, y_limit=1)


def _histories(result: Result) -> Titled:
    own = all(len(state) == 1 for state in result.states)
    letters = ["0", *(result.states if own else string.ascii_uppercase)]
    histories = [
        " ".join("." if mark == "." else letters[code] for code, mark in zip(codes, plain, strict=True))
        for codes, plain in zip(result.codes, result.inputs.histories, strict=True)
    ]
    found = comparison.histories_table(result.inputs, histories)
    key = "" if own else f" {'; '.join(f'{a} is {b}' for a, b in zip(letters[1:], result.states, strict=False))}."
    return replace(found, table=replace(found.table, caption=found.table.caption + key))


ENTRY = Entry(METHOD, tell)
