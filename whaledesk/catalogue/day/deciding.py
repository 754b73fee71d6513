"""Deciding a stack: one edit gives it its verdict and its suggested scores."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta

from sqlalchemy import select

from whaledesk._errors import WhaledeskError
from whaledesk.catalogue.day.filing import refile
from whaledesk.catalogue.day.reading import current
from whaledesk.catalogue.day.stacks import Encounter, Stack
from whaledesk.catalogue.photos.originals import Picture
from whaledesk.catalogue.photos.protocols import DEFAULT_PROTOCOL, Protocol
from whaledesk.catalogue.photos.scoring import insert_score, scores_of
from whaledesk.catalogue.records.linking import decide, review_of
from whaledesk.catalogue.review import matches
from whaledesk.catalogue.review.policy import current_protocol
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.editor import Editor
from whaledesk.catalogue.storage.lookups import existing, ids_where
from whaledesk.catalogue.storage.store import Catalogue, same_person
from whaledesk.matching import Quality

# A humpback arches its back, and lifts its fluke a few seconds later.
_BACK_TO_FLUKE = timedelta(seconds=20)


def suggested_grades(protocol: Protocol, quality: Quality) -> dict[str, int]:
    """The matcher knows only the default protocol's criteria."""
    names = [criterion.name for criterion in protocol.criteria]
    return dict(zip(names, quality.scores, strict=True)) if protocol.name == DEFAULT_PROTOCOL else {}


def decide_stack(
    catalogue: Catalogue,
    date: str | None,
    key: str,
    verdict: matches.Verdict,
    qualities: Mapping[Picture, Quality],
    other_evidence_id: int | None = None,
    whale_id: int | None = None,
) -> matches.Outcome:
    """`qualities` are the suggestions that were on screen. They become this person's scores where they have none."""
    with catalogue.edit("") as editor:
        encounter, (stack,) = current(editor.connection, date, key)
        if stack.subject != "fluke":
            raise WhaledeskError("This stack shows no fluke. If it does, press T to say so.")
        if stack.sighting_id is None:
            (stack,) = refile(editor, encounter, stack.frames, [stack], editor.author)
        for frame in stack.best:
            if frame.evidence_id and frame.picture in qualities:
                _accept_suggestions(editor, frame.evidence_id, qualities[frame.picture])
        review = review_of(editor, stack.sighting_id or 0, "fluke")
        outcome = matches.record_verdict(editor, review.id, verdict, other_evidence_id, whale_id)
        # A doubt concludes here, since there is no line of candidates to go on through.
        return matches.record_verdict(editor, review.id, "new") if verdict == "unsure" else outcome


def reopen_stack(catalogue: Catalogue, date: str | None, key: str) -> str:
    """Take back what was decided of a stack, or untie a back. Returns the stack's key."""
    with catalogue.edit("") as editor:
        encounter, (stack,) = current(editor.connection, date, key)
        editor.description = f"Match the stack of {stack.cover.picture.file_name} again"
        if stack.sighting_id is None or (stack.subject == "fluke" and stack.undecided):
            raise WhaledeskError("Nothing has been decided about this stack yet.")
        sighting = existing(editor.connection, schema.sighting, stack.sighting_id)
        shared = any(e.subject == "fluke" and e.sighting_id == sighting.id and e != stack for e in encounter.stacks)
        if stack.subject == "back" or shared or sighting.source_row is not None:
            apart = replace(stack, sighting_id=None, feature=None)
            return refile(editor, encounter, stack.frames, [apart], editor.author)[0].key
        decide(editor, sighting.id, "different", whale_id=stack.whale_id, feature="fluke")
        editor.update(schema.sighting, sighting.id, whale_id=None)
        editor.update(schema.review, stack.review_id or 0, state="first", mark=None)
        made_for_it = stack.whale_id and stack.verdict and stack.verdict.verdict == "new"
        if made_for_it and not ids_where(editor.connection, schema.sighting.c.whale_id, [stack.whale_id or 0]):
            editor.update(schema.whale, stack.whale_id or 0, retired=True)  # or it would count as a whale
        return stack.key


def flukes_for(encounter: Encounter, back: Stack) -> list[tuple[Stack, float | None]]:
    """The flukes that a back might be tied to, each with the seconds until it showed if that was just afterwards."""

    def wait(fluke: Stack) -> timedelta:
        last = back.frames[-1]
        waits = (f.taken - last.taken for f in fluke.frames if f.taken and last.taken and f.order > last.order)
        return min(waits, default=timedelta.max)

    flukes = [each for each in encounter.stacks if each.subject == "fluke" and each.state != "unusable"]
    waits = sorted(((each, wait(each)) for each in flukes), key=lambda pair: pair[1])
    return [(each, time.total_seconds() if time <= _BACK_TO_FLUKE else None) for each, time in waits]


def mark_back(catalogue: Catalogue, date: str | None, key: str, feature: str, fluke_key: str | None) -> int:
    """Make a back's best frame a dorsal photo of that fluke's sighting, or of one of its own. Returns its review."""
    with catalogue.edit("") as editor:
        encounter, (back, *flukes) = current(editor.connection, date, key, *filter(None, [fluke_key]))
        if back.subject != "back":
            raise WhaledeskError("Only a back or a fin can be a left or a right dorsal. Press T if this is one.")
        name = back.cover.picture.file_name
        editor.description = f"Tie {name} to a fluke, as its {feature}" if flukes else f"Mark {name} as a {feature}"
        if flukes and flukes[0].sighting_id is None:
            flukes = refile(editor, encounter, flukes[0].frames, flukes, editor.author)
        sighting_id = flukes[0].sighting_id if flukes else None
        if not flukes and back.sighting_id and not review_of(editor, back.sighting_id, "fluke"):
            sighting_id = back.sighting_id
        marked = replace(back, feature=feature, sighting_id=sighting_id)
        (filed,) = refile(editor, encounter, back.frames, [marked], editor.author)
        return review_of(editor, filed.sighting_id or 0, feature).id


def _accept_suggestions(editor: Editor, evidence_id: int, quality: Quality) -> None:
    protocol = current_protocol(editor.connection)
    scorers = scores_of(editor.connection, protocol.name, [evidence_id]).get(evidence_id, {})
    if (grades := suggested_grades(protocol, quality)) and not any(same_person(e, editor.author) for e in scorers):
        insert_score(editor, evidence_id, protocol, grades, editor.author)
    typed = select(schema.evidence.c.pigmentation).where(schema.evidence.c.id == evidence_id)
    if editor.connection.scalar(typed) is None:
        editor.update(schema.evidence, evidence_id, pigmentation=quality.pigmentation)
