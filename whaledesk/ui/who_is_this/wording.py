"""What is said of a photo that was asked about. It never calls a whale new on part of the catalogue."""

from dataclasses import dataclass

from whaledesk._words import counted, listed
from whaledesk.catalogue.photos.enquiry import Answer, Subject
from whaledesk.catalogue.review.open_review import LIKELY
from whaledesk.matching import suggest_quality
from whaledesk.ui.review.proposals import brief_percent, percent

_INSTEAD = {
    "back": ("This looks like a back or a dorsal fin", "A back", "The matcher knows only flukes."),
    "nothing": ("No fluke was found in this photo", "No fluke", "A fluke that is tiny in the frame can be missed."),
}


@dataclass(frozen=True)
class Words:
    """`brief` stands under the photo in a list of several."""

    headline: str
    brief: str
    detail: str = ""
    caution: str = ""


def words_for(subject: Subject, answer: Answer) -> Words:
    filed = _filed(answer)
    if subject.fluke is None:
        headline, brief, why = _INSTEAD[subject.shows]
        tried = "Nothing in it could be traced as one, either. " if subject.doubted else ""
        return Words(headline, brief, f"{why} {tried}To match it by eye, import it.", filed)
    coverage, leader = answer.coverage, answer.leads[0] if answer.leads else None
    poor = not suggest_quality(subject.fluke.description).acceptable
    cautions = [
        filed,
        coverage.warning,
        "The matcher did not take this for a fluke, so do not trust its chances." * subject.doubted,
    ]
    searched = counted(coverage.total - coverage.waiting - coverage.unreadable, "fluke")
    detail = f"Compared with {searched}. The matcher only proposes, so check the edge and the marks yourself."
    if leader and leader.chance > LIKELY:
        name = f"whale {leader.title}" if leader.evidence.whale else f"the whale in {leader.evidence.title}"
        waits = "" if leader.evidence.whale else ", which has no number yet"
        headline = f"Probably {name}{waits} ({percent(leader.chance)})"
        brief = f"{leader.title}, {brief_percent(leader.chance)}"
    elif not coverage.total:
        headline, brief, detail = "The catalogue has no flukes to compare with", "Nothing to compare", ""
    elif coverage.warning:
        headline, brief = "No likely match among the flukes searched so far", "No match so far"
    elif answer.chance_new > LIKELY and not (poor or subject.doubted):
        headline, brief = f"Probably not in this catalogue ({percent(answer.chance_new)})", "Probably new"
    else:
        headline, brief = "No clear match", "No clear match"
        cautions.append("The photo is poor, and a known whale is easily missed in a poor photo." * poor)
    return Words(headline, brief, detail, " ".join(filter(None, cautions)))


def _filed(answer: Answer) -> str:
    if answer.filed_as is None:
        return ""
    whales = f"as {'whale' if len(answer.filed_as) == 1 else 'whales'} {listed(answer.filed_as)}"
    return f"This very photo is in the catalogue already, {whales if answer.filed_as else 'with no whale yet'}."
