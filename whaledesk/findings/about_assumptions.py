"""Findings that the animals or the surveys break what a model assumes."""

from collections.abc import Mapping, Sequence

from whaledesk._words import listed
from whaledesk.findings.finding import worded

TRANSIENTS_OR_MISSED_MATCHES = "transients_or_missed_matches"


@worded("caution", "unmatched_occasions")
def unmatched_occasions(occasions: Sequence[int], unit: str) -> str:
    return (
        f"No whale seen in {listed(occasions)} had been seen before. Check that it has been matched against earlier "
        f"{unit}s and uses the same IDs; if not, survival and transience are wrong too."
    )


@worded("caution", "poor_fit")
def poor_fit_with_transients(c_hat: float | None) -> str:
    return (
        "The resightings fit the model poorly even after allowing for transients (c-hat "
        f"{c_hat:.2f}). "
        "The intervals have been widened, but the estimate may still be biased."
    )


@worded("caution", "unequal_catchability")
def unequal_catchability() -> str:
    return "Some whales are consistently easier to see than others, which tends to make the estimate too low."


@worded("caution", "transients_assumed_absent")
def transients_assumed_absent(unit: str) -> str:
    return f"There are too few {unit}s or resightings to allow for transients. Any make the estimate too high."


@worded("caution", "effort_assumed_even")
def effort_assumed_even(unit: str) -> str:
    return f"The estimate has to assume that effort was the same in every {unit}. If it was not, it is wrong."


@worded("caution", "transience")
def transients_not_modelled() -> str:
    return "Test 3.SR finds transients and no fitted model allows for them, so the estimate is probably too high."


@worded("caution", "not_closed")
def not_closed() -> str:
    return (
        "The sightings of an animal are bunched in time (the closure test), so animals probably came and went. "
        "The estimate is then too high for any one time. Use a shorter season, or POPAN."
    )


@worded("caution", "not_closed")
def closed_for_years() -> str:
    return "The occasions span more than a year, over which births and deaths make this too high."


@worded("caution", "unequal_catchability")
def rests_on_hidden_class() -> str:
    return (
        "Some animals are much easier to see than others, so abundance rests on the class that is hard to "
        "see. Animals that are harder still to see leave no trace, so it may be too low."
    )


@worded("caution", "poor_fit")
def poor_fit(c_hat: float) -> str:
    return f"The models fit poorly (c-hat {c_hat:.1f}). The intervals are widened, but bias may remain."


@worded("caution", "trap_response")
def trap_response_untestable() -> str:
    return (
        "Abundance takes an animal never seen to be as hard to see as a known one that was missed last time, which "
        "the data cannot test. Temporary emigration looks like trap response, and the robust design can tell them "
        "apart."
    )


@worded("caution", "transience")
def transients_in_popan() -> str:
    return (
        "Some animals pass through once (test 3.SR), and POPAN does not allow for transients. Its survival is "
        "then too low and its numbers are biased; prefer the abundance report."
    )


@worded("caution", "unequal_catchability")
def unequal_in_popan() -> str:
    return "Animals differ in their chance of being seen, which tends to make the estimate too low."


@worded("caution", "effort_assumed_even")
def trend_may_be_effort() -> str:
    return "Nothing here measures effort, and surveys that grew or shrank would pass for a trend."


@worded("caution", "not_closed")
def sessions_not_closed() -> str:
    return (
        "Within a session the sightings of an animal are bunched in time (the closure test), so animals "
        "probably came and went. That biases abundance, and can pass for temporary emigration. Use a "
        "shorter season, or longer secondary occasions."
    )


@worded("caution", "trap_response")
def trap_response(z: float, unit: str) -> str:
    if z > 0:
        return (
            f"A whale seen in one {unit} is less likely to be seen in the next (test 2.CT). The models do not allow "
            "for that, so the estimate may be too high."
        )
    return (
        f"A whale seen in one {unit} is more likely to be seen in the next (test 2.CT), as when whales skip {unit}s. "
        f"The estimate counts most of those that stayed away, so it can be well above the number that came."
    )


@worded("note", TRANSIENTS_OR_MISSED_MATCHES)
def transients_or_missed_matches() -> str:
    return (
        "Many animals are seen once and never again, and are taken for transients. Missed matches look just the same. "
        "If the matching is in doubt, the total is too high, and even the number of residents may be."
    )


@worded("caution", "assumed_values")
def assumed_values(fixed: Mapping[str, float]) -> str:
    values = listed(f"{name} = {value:g}" for name, value in fixed.items())
    return f"The estimate assumes {values}. The intervals take that as certain, and are wrong if it is not."


# What a significant test means for each family's estimates.
_ADD_TRANSIENT = "No model allows for that, so survival is too low. Add the term transient to survival."
_OF_TRANSIENTS = {
    "detection": _ADD_TRANSIENT,
    "robust": _ADD_TRANSIENT,
    "multistate": "No model allows for that. Add the term transient to survival.",
    "pradel": "Survival is then too low and recruitment too high, and growth counts the transients too.",
}
_OF_TRAP_RESPONSE = {
    "detection": "No model allows for that. Add the term trap to detection.",
    "pradel": "That biases growth, which takes a first sighting and a later one to be equally likely.",
}
_OF_UNEQUAL_CATCHABILITY = {
    "detection": "No model allows for that, so abundance may be too low. Add the term mixture to detection.",
    "robust": "That makes abundance too low, and can pass for temporary emigration. Add a mixture to detection.",
    "pradel": "That affects growth little, but makes survival and abundance too low.",
}
_NOT_ALLOWED_FOR = "No model allows for that, so the estimates may be biased."


@worded("caution", "transience")
def transients_in_family(family: str) -> str:
    return f"Some animals pass through once (test 3.SR). {_OF_TRANSIENTS.get(family, _NOT_ALLOWED_FOR)}"


@worded("caution", "trap_response")
def trap_response_in_family(family: str) -> str:
    meaning = _OF_TRAP_RESPONSE.get(family, _NOT_ALLOWED_FOR)
    return f"Being seen once changes the chance the next time (test 2.CT). {meaning}"


@worded("caution", "unequal_catchability")
def unequal_in_family(family: str) -> str:
    return f"Some animals are consistently easier to see. {_OF_UNEQUAL_CATCHABILITY.get(family, _NOT_ALLOWED_FOR)}"


@worded("caution", "unequal_catchability")
def below_chao_bound(bound: float, *, mixed: bool) -> str:
    return (
        f"Chao's lower bound is {bound:,.0f}, well above the estimate, so some animals are probably "
        f"harder to see than the models allow. {'Quote it too' if mixed else 'Try a mixture'}."
    )


@worded("caution", "unequal_detection")
def detection_models_called_for(faults: str) -> str:
    return f"The tests find {faults}. The usual model of whaledesk report allows for that."
