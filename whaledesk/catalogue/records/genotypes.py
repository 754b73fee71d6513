"""Biopsies: adding them, and matching them on their microsatellites."""

from collections.abc import Sequence
from dataclasses import dataclass

import msgspec
from sqlalchemy import Connection, select

from whaledesk.catalogue.records.linking import absorb_sighting, decide, review_of
from whaledesk.catalogue.records.values import SightingRecord
from whaledesk.catalogue.records.whales import insert_whale, next_number
from whaledesk.catalogue.review.conflicts import conflicts_if_one
from whaledesk.catalogue.review.identity import fresh_mark
from whaledesk.catalogue.review.policy import read_policy
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.database import raw
from whaledesk.catalogue.storage.editor import Editor
from whaledesk.catalogue.storage.lookups import as_json, existing
from whaledesk.genetics import Genotype, Locus, Panel, describe_loci

_SAMPLES = "Biopsy"


@dataclass
class Sample:
    evidence_id: int
    sighting_id: int
    whale_id: int | None
    name: str
    genotype: Genotype


@dataclass
class Matching:
    """What became of new samples. Those with too few loci keep any ID that their file gave."""

    matched: int = 0
    new: int = 0
    to_review: int = 0
    too_few_loci: int = 0


def all_samples(connection: Connection) -> list[Sample]:
    rows = raw(connection).execute(
        """SELECT v.id, s.id, s.whale_id, v.sample, v.genotype FROM evidence v JOIN sighting s ON s.id = v.sighting_id
           WHERE v.genotype NOT NULL ORDER BY v.id"""
    )
    return [Sample(row[0], row[1], row[2], row[3], msgspec.json.decode(row[4])) for row in rows]


def loci(connection: Connection) -> dict[str, Locus]:
    """Each whale counts once, by its most complete genotype."""
    samples = sorted(all_samples(connection), key=lambda sample: len(sample.genotype))
    return describe_loci({sample.whale_id or -sample.sighting_id: sample.genotype for sample in samples}.values())


def similar_samples(connection: Connection, evidence_id: int) -> list[Sample]:
    """The samples that match this one or nearly do, closest first."""
    samples = all_samples(connection)
    row = next(n for n, sample in enumerate(samples) if sample.evidence_id == evidence_id)
    alike = Panel([sample.genotype for sample in samples]).alike(row, read_policy(connection).fewest_loci)
    return [samples[n] for n, _ in alike if samples[n].whale_id or n < row]


def insert_biopsies(
    editor: Editor, records: Sequence[SightingRecord], sighting_ids: Sequence[int], source_id: int | None
) -> Matching:
    """Add each record's biopsy to its sighting, and match it against every earlier one."""
    connection, result = editor.connection, Matching()
    pairs = [(record, record.biopsy, id) for record, id in zip(records, sighting_ids, strict=True) if record.biopsy]
    if not pairs:
        return result
    editor.add_many(
        schema.evidence,
        sighting_id=[id for *_, id in pairs],
        feature=["genotype"] * len(pairs),
        sample=[biopsy.sample for _, biopsy, _ in pairs],
        genotype=[as_json(biopsy.genotype) for _, biopsy, _ in pairs],
        haplotype=[biopsy.haplotype for _, biopsy, _ in pairs],
    )
    samples, fewest = all_samples(connection), read_policy(connection).fewest_loci
    panel = Panel([sample.genotype for sample in samples])
    for row, (record, biopsy, _) in enumerate(pairs, len(samples) - len(pairs)):
        sample, enough = samples[row], len(samples[row].genotype) >= fewest
        alike = [(samples[n], differing) for n, differing in panel.alike(row, fewest, among=row)]
        state, mark = _identify(editor, sample, alike, source_id, result) if enough else ("unusable", None)
        if not enough:
            result.too_few_loci += 1
            state, mark = ("settled", 0) if sample.whale_id else (state, mark)
        editor.add(schema.review, sighting_id=sample.sighting_id, feature="genotype", state=state, mark=mark)
        if sample.whale_id:
            _describe_whale(editor, sample.whale_id, record.sex, biopsy.aliases)
            _join_same_day(editor, sample, record)
    return result


def _identify(
    editor: Editor, sample: Sample, alike: list[tuple[Sample, int]], source_id: int | None, result: Matching
) -> tuple[str, int | None]:
    """Only an exact match to one whale, with nothing against it, is made without a person."""
    connection = editor.connection
    exact = [other for other, differing in alike if differing == 0]
    whales = {other.whale_id for other, _ in alike}
    details = {"feature": "genotype", "evidence_id": sample.evidence_id, "source_id": source_id}
    if not alike:
        if sample.whale_id is None:
            taken = connection.scalar(select(schema.whale.c.id).where(schema.whale.c.number == sample.name))
            sample.whale_id = insert_whale(editor, next_number(connection) if taken else sample.name)
            decide(
                editor, sample.sighting_id, "new", whale_id=sample.whale_id, note="No genotype is near it", **details
            )
        editor.update(schema.sighting, sample.sighting_id, whale_id=sample.whale_id)
        result.new += 1
        return "settled", fresh_mark(connection, sample.whale_id, "genotype")
    whale_id = whales.pop() if len(whales) == 1 else None
    agreed = whale_id is not None and whale_id == sample.whale_id
    if agreed or (
        whale_id
        and exact
        and sample.whale_id is None
        and not conflicts_if_one(connection, [whale_id], [sample.sighting_id])
    ):
        twin, sample.whale_id = alike[0][0], whale_id
        editor.update(schema.sighting, sample.sighting_id, whale_id=whale_id)
        note = f"Its genotype {'matches' if exact else 'nearly matches'} sample {twin.name}"
        decide(
            editor,
            sample.sighting_id,
            "same",
            whale_id=whale_id,
            other_evidence_id=twin.evidence_id,
            note=note,
            **details,
        )
        result.matched += 1
        return "settled", getattr(review_of(editor, twin.sighting_id, "genotype"), "mark", None) or 0
    result.to_review += 1
    return "first", None


def _describe_whale(editor: Editor, whale_id: int, sex: str | None, aliases: Sequence[str]) -> None:
    if sex and existing(editor.connection, schema.whale, whale_id).sex is None:
        editor.update(schema.whale, whale_id, sex=sex)
    for name in aliases:
        if not editor.connection.scalar(select(schema.alias.c.id).filter_by(catalogue=_SAMPLES, identifier=name)):
            editor.add(schema.alias, whale_id=whale_id, catalogue=_SAMPLES, identifier=name)


def _join_same_day(editor: Editor, sample: Sample, record: SightingRecord) -> None:
    """A row that gives only a whale and a day is the biopsy of that day's sighting, if there is just one."""
    if (
        record.whale is None
        or len(record.date or "") != 10
        or record.time
        or record.latitude is not None
        or record.region
    ):
        return
    sighting = schema.sighting
    same = (
        (sighting.c.whale_id == sample.whale_id)
        & (schema.encounter.c.date == record.date)
        & (sighting.c.id != sample.sighting_id)
    )
    others = editor.connection.scalars(select(sighting.c.id).join(schema.encounter).where(same)).all()
    if len(others) == 1 and others[0] < sample.sighting_id:
        absorb_sighting(editor, others[0], sample.sighting_id)
        sample.sighting_id = others[0]
