"""Searching a catalogue for identities that look wrong, and for whales that another catalogue shares."""

from dataclasses import dataclass, replace
from typing import Literal

from whaledesk import matching
from whaledesk._progress import Progress, portion, silent
from whaledesk._words import counted
from whaledesk.catalogue.photos.audit_memory import AuditMemory, set_aside
from whaledesk.catalogue.photos.evidence import Evidence, evidence_by
from whaledesk.catalogue.photos.fluke_index import FlukeIndex
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.matching.storing import Auditor, usual_inflation

_Kind = Literal["double", "misfiled", "mixed", "shared"]
_WORDS = {
    "double": "{own} and {other} may be one whale",
    "misfiled": "A photo of {own} looks like {other}",
    "mixed": "{own} may be two whales",
    "shared": "{own} may be their {other}",
}


@dataclass(frozen=True)
class Finding:
    """For "shared", `other` is the other catalogue's."""

    kind: _Kind
    own: Evidence
    other: Evidence
    chance: float
    sightings: tuple[int, ...] = ()  # for "mixed": those of the animal that `own` shows
    key: str = ""  # what a later audit knows it by

    @property
    def text(self) -> str:
        return _WORDS[self.kind].format(own=self.own.whale, other=self.other.whale)


@dataclass(frozen=True)
class Audited:
    findings: list[Finding]  # likeliest first
    flukes: int
    searched: int  # how many of them were searched for this time
    left_alone: int = 0  # findings that are not listed, because a person chose to leave them as they are
    warnings: tuple[str, ...] = ()

    @property
    def summary(self) -> str:
        said = f"{counted(len(self.findings), 'pair')} to look at, from {counted(self.flukes, 'fluke')}."
        if self.searched < self.flukes:
            said += f" Earlier audits had covered {f'all but {self.searched:,}' if self.searched else 'them all'}."
        if self.left_alone:
            said += f" Not listed: {counted(self.left_alone, 'pair')} that you chose to leave."
        return said


def audit_flukes(
    catalogue: Catalogue, index: FlukeIndex, progress: Progress = silent, *, afresh: bool = False
) -> Audited:
    """Search for the flukes whose crop or whale is new since the last audit, or `afresh` for all.

    The findings are of the whole catalogue either way. Sightings that still wait for review are left to it.
    """
    index.update(portion(progress, 0, 0.1))
    keys, auditor = index.keys(), Auditor(index.gallery, counts=_is_numbered)
    memory = AuditMemory(catalogue.folder, index.gallery.model, auditor.whale_of, keys, afresh=afresh)
    try:
        searched = memory.searches()
        waiting = [photo for photo in auditor.whale_of if photo not in searched]
        for photo, found in auditor.search(waiting, portion(progress, 0.1, 0.9)):
            searched[photo] = found
            memory.keep_search(photo, found)
        same, misfiled = auditor.doubles(searched, portion(progress, 0.9, 0.92))
        albums, inflation = auditor.albums(searched, misfiled), round(usual_inflation(searched), 1)
        mixed = memory.albums(albums, inflation)
        unseen = [whale for whale in albums if whale not in mixed]
        for done, whale in enumerate(unseen):
            progress(0.92 + 0.08 * done / len(unseen), "Comparing each whale's own photos")
            mixed[whale] = auditor.two_whales(whale, albums[whale], inflation)
            memory.keep_album(albums[whale], inflation, mixed[whale])
    finally:
        memory.save()
    findings = _pairs("double", catalogue, catalogue, [(e.photo, e.other_photo, e.chance) for e in same])
    findings += _pairs("misfiled", catalogue, catalogue, [(e.photo, e.better_photo, e.chance) for e in misfiled])
    findings += filter(None, (_mixed(catalogue, each) for each in mixed.values() if each))
    findings = [replace(each, key=memory.finding_key(each.kind, each.own.id, each.other.id)) for each in findings]
    findings = still_standing(catalogue, findings)
    aside = memory.set_aside([each.key for each in findings])
    listed = sorted((each for each in findings if each.key not in aside), key=lambda finding: -finding.chance)
    return Audited(listed, len(auditor.whale_of), len(waiting), len(findings) - len(listed), _warnings(index))


def still_standing(catalogue: Catalogue, findings: list[Finding]) -> list[Finding]:
    """Without those that edits have settled since the audit, and with each whale under the number that it has now."""
    ids = [each.own.id for each in findings] + [each.other.id for each in findings if each.kind != "shared"]
    with catalogue.read() as connection:
        now = {each.id: each for each in evidence_by(connection, "id", ids) if each.whale_id}
    standing = []
    for each in findings:
        own, other = now.get(each.own.id), each.other if each.kind == "shared" else now.get(each.other.id)
        if own and other and (each.kind == "shared" or (own.whale_id == other.whale_id) == (each.kind == "mixed")):
            standing.append(replace(each, own=own, other=other))
    return standing


def leave_as_it_is(catalogue: Catalogue, finding: Finding) -> None:
    """Later audits leave the finding out, until its photos change or an audit is made afresh."""
    if finding.key:
        set_aside(catalogue.folder, finding.key)


def shared_whales(catalogue: Catalogue, index: FlukeIndex, other: Catalogue, progress: Progress = silent) -> Audited:
    """Every numbered fluke is searched for in the other catalogue, each time."""
    index.update(portion(progress, 0, 0.1))
    theirs = FlukeIndex(other, unmatched=False)
    theirs.update(portion(progress, 0.1, 0.5))
    auditor = Auditor(index.gallery, theirs.gallery, counts=_is_numbered)
    same = auditor.audit(progress=portion(progress, 0.5, 1)).same_whales
    findings = _pairs("shared", catalogue, other, [(each.photo, each.other_photo, each.chance) for each in same])
    warnings = _warnings(index) + tuple(f"In {other.name}, {each}" for each in _warnings(theirs))
    flukes = len(auditor.whale_of)
    return Audited(sorted(findings, key=lambda finding: -finding.chance), flukes, flukes, 0, warnings)


def _is_numbered(animal: int) -> bool:
    return animal > 0


def _warnings(index: FlukeIndex) -> tuple[str, ...]:
    warning = index.whole_coverage().warning
    return (warning,) if warning else ()


def _pairs(kind: _Kind, ours: Catalogue, theirs: Catalogue, pairs: list[tuple[int, int, float]]) -> list[Finding]:
    sides = []
    for source, ids in ((ours, [pair[0] for pair in pairs]), (theirs, [pair[1] for pair in pairs])):
        with source.read() as connection:
            sides.append({each.id: each for each in evidence_by(connection, "id", ids) if each.whale_id})
    own, other = sides
    return [Finding(kind, own[a], other[b], chance) for a, b, chance in pairs if a in own and b in other]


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
