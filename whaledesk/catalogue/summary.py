"""What a catalogue holds: in a few numbers, and in full for analysis."""

from dataclasses import dataclass

from sqlalchemy import Connection

from whaledesk.catalogue.database import raw
from whaledesk.catalogue.lookups import read_setting

_SIGHTINGS = "sighting s JOIN encounter e ON e.id = s.encounter_id"


@dataclass(frozen=True)
class Summary:
    """`first_date` and `last_date` are of full dates; `partial_dates` counts the other sightings."""

    individuals: int
    sightings: int
    first_date: str | None
    last_date: str | None
    regions: dict[str, int]
    partial_dates: int
    unconfirmed: int
    survey_days: int
    set_aside: int
    simulated: bool


def summarise(connection: Connection) -> Summary:
    ask = raw(connection).execute

    def count(source: str) -> int:
        return ask(f"SELECT count(*) FROM {source}").fetchone()[0]

    def end(order: str) -> str | None:
        row = ask(f"SELECT date FROM encounter WHERE length(date) = 10 ORDER BY date {order} LIMIT 1").fetchone()
        return row[0] if row else None

    regions = f"SELECT r.name, count(*) FROM {_SIGHTINGS} JOIN region r ON r.id = e.region_id GROUP BY r.id"
    vague = "SELECT id FROM encounter WHERE date IS NULL OR length(date) < 10"
    return Summary(
        individuals=count("whale WHERE NOT retired"),
        sightings=count("sighting"),
        first_date=end("ASC"),
        last_date=end("DESC"),
        regions=dict(sorted(ask(regions), key=lambda item: (-item[1], item[0]))),
        partial_dates=count(f"sighting WHERE encounter_id IN ({vague})"),
        unconfirmed=count("sighting WHERE NOT confirmed"),
        survey_days=count("(SELECT DISTINCT date FROM survey WHERE coalesce(hours, 1) > 0)"),
        set_aside=set_aside_rows(connection),
        simulated=read_setting(connection, "simulation") is not None,
    )


def set_aside_rows(connection: Connection) -> int:
    return raw(connection).execute("SELECT count(*) FROM set_aside").fetchone()[0]


def sightings_for_analysis(connection: Connection) -> list[tuple]:
    """Whale, date, region, feature, the whale's sex, age class, and whether confirmed."""
    query = f"""SELECT w.number, e.date, r.name, s.feature, w.sex, s.age_class, s.confirmed FROM {_SIGHTINGS}
        LEFT JOIN whale w ON w.id = s.whale_id LEFT JOIN region r ON r.id = e.region_id ORDER BY s.id"""
    return raw(connection).execute(query).fetchall()
