"""Searching a catalogue for identities that look wrong, and for whales that another catalogue shares."""

from dataclasses import dataclass
from typing import Any, Literal

from whaledesk import matching
from whaledesk._progress import Progress, portion, silent
from whaledesk.catalogue.photos.evidence import Evidence, evidence_by
from whaledesk.catalogue.photos.fluke_index import FlukeIndex
from whaledesk.catalogue.storage.store import Catalogue


@dataclass(frozen=True)
class Finding:
    """For "shared", `other` is the other catalogue's."""

    kind: Literal["double", "misfiled", "mixed", "shared"]
    own: Evidence
    other: Evidence
    chance: float
    sightings: tuple[int, ...] = ()  # for "mixed": those of the animal that `own` shows


def audit_flukes(
    catalogue: Catalogue, index: FlukeIndex, other: Catalogue | None = None, progress: Progress = silent
) -> list[Finding]:
    """Likeliest first. Sightings that still wait for review are left to it."""
    index.update(portion(progress, 0, 0.3))
    theirs = FlukeIndex(other) if other else None
    if theirs:
        theirs.update(portion(progress, 0.3, 0.6))
    numbered = [photo for photo, animal in index.gallery.photos().items() if (animal or 0) > 0]
    result = matching.audit(
        index.gallery, theirs.gallery if theirs else None, numbered, progress=portion(progress, 0.6, 1)
    )
    pairs: list[tuple[Any, ...]] = [
        ("shared" if other else "double", each.photo, each.other_photo, each.chance) for each in result.same_whales
    ]
    pairs += [("misfiled", each.photo, each.better_photo, each.chance) for each in result.misfiled]
    found = []
    for source, side in ((catalogue, 1), (other or catalogue, 2)):
        with source.read() as connection:
            found.append(
                {
                    each.id: each
                    for each in evidence_by(connection, "id", [pair[side] for pair in pairs])
                    if each.whale_id
                }
            )
    findings = [
        Finding(kind, found[0][a], found[1][b], chance)
        for kind, a, b, chance in pairs
        if a in found[0] and b in found[1]
    ]
    findings += filter(None, (_mixed(catalogue, each) for each in result.two_whales))
    return sorted(findings, key=lambda finding: -finding.chance)


def _mixed(catalogue: Catalogue, found: matching.TwoWhales[int, int]) -> Finding | None:
    with catalogue.read() as connection:
        photos = evidence_by(connection, "id", [*found.photos, *found.other_photos])
    filed = {each.id: each for each in photos if each.whale_id == found.whale}
    few, many = ([filed[id] for id in group if id in filed] for group in (found.photos, found.other_photos))
    if not (few and many):
        return None
    sightings = {each.sighting_id for each in few}
    # A sighting that holds both animals cannot go to either. Its photo has to leave it first.
    torn = [each for each in few if any(each.sighting_id == other.sighting_id for other in many)]
    return Finding("mixed", (torn or few)[0], many[0], found.chance, () if torn else tuple(sorted(sightings)))
