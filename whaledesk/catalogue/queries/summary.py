"""What a catalogue holds: in a few numbers, and in full for analysis."""

from dataclasses import dataclass

from sqlalchemy import Connection

from whaledesk.catalogue.photos.scoring import count_unscored
from whaledesk.catalogue.records.placement import REGION_OF
from whaledesk.catalogue.review.policy import current_protocol
from whaledesk.catalogue.storage.database import raw
from whaledesk.catalogue.storage.lookups import read_setting

_SIGHTINGS = "sighting s JOIN encounter e ON e.id = s.encounter_id"


@dataclass(frozen=True)
class Summary:
    """`first_date` and `last_date` are of full dates; `partial_dates` counts the other sightings."""

    individuals: int
    sightings: int
    first_date: str | None
    last_date: str | None
    partial_dates: int
    unconfirmed: int
    survey_days: int
    set_aside: int
    simulated: bool
    photos: int
    biopsies: int
    to_review: int
    to_score: int
    disputes: int


def summarise(connection: Connection) -> Summary:
    ask = raw(connection).execute

    def count(source: str) -> int:
        return ask(f"SELECT count(*) FROM {source}").fetchone()[0]

    def end(order: str) -> str | None:
        row = ask(f"SELECT date FROM encounter WHERE length(date) = 10 ORDER BY date {order} LIMIT 1").fetchone()
        return row[0] if row else None

    vague = "SELECT id FROM encounter WHERE date IS NULL OR length(date) < 10"
    return Summary(
        individuals=count("whale WHERE NOT retired"),
        sightings=count("sighting"),
        first_date=end("ASC"),
        last_date=end("DESC"),
        partial_dates=count(f"sighting WHERE encounter_id IN ({vague})"),
        unconfirmed=count("sighting WHERE NOT confirmed"),
        survey_days=count("(SELECT DISTINCT date FROM survey WHERE coalesce(hours, 1) > 0)"),
        set_aside=set_aside_rows(connection),
        simulated=read_setting(connection, "simulation") is not None,
        photos=count("photo"),
        biopsies=count("evidence WHERE feature = 'genotype'"),
        to_review=count("review WHERE state IN ('first', 'second', 'consensus')"),
        disputes=count("dispute WHERE NOT settled"),
        to_score=count_unscored(connection, current_protocol(connection)),
    )


def sightings_by_region(connection: Connection) -> dict[str, int]:
    """Each sighting under the smallest region that it is in."""
    query = f"SELECT r.name, count(*) FROM {_SIGHTINGS} {REGION_OF} WHERE r.id NOT NULL GROUP BY r.id"
    return dict(sorted(raw(connection).execute(query), key=lambda item: (-item[1], item[0])))


def set_aside_rows(connection: Connection) -> int:
    return raw(connection).execute("SELECT count(*) FROM set_aside").fetchone()[0]


def sightings_for_analysis(connection: Connection) -> list[tuple]:
    """Id, whale, date, region, feature, the whale's sex, age class, whether confirmed, time and position."""
    query = f"""SELECT s.id, w.number, e.date, r.name, s.feature, w.sex, s.age_class, s.confirmed,
        e.time, e.longitude, e.latitude FROM {_SIGHTINGS}
        LEFT JOIN whale w ON w.id = s.whale_id {REGION_OF} ORDER BY s.id"""
    return raw(connection).execute(query).fetchall()


def known_deaths(connection: Connection) -> dict[str, str]:
    """The date of death, by whale."""
    return dict(raw(connection).execute("SELECT number, died FROM whale WHERE died != ''").fetchall())


def evidence_for_analysis(connection: Connection) -> list[tuple]:
    """Id, sighting, feature, whether it is part of a fluke, and its mark once that feature has been matched."""
    query = """SELECT v.id, v.sighting_id, v.feature, v.feature = 'fluke' AND coalesce(v.part, 'whole') != 'whole',
        r.mark FROM evidence v JOIN review r ON r.sighting_id = v.sighting_id AND r.feature = v.feature"""
    return raw(connection).execute(query).fetchall()
