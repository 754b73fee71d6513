"""What marks a catalogue as a station's field copy."""

from dataclasses import dataclass

import msgspec
from sqlalchemy import Connection

from whaledesk.catalogue.storage.lookups import read_setting


@dataclass(frozen=True)
class Station:
    """`origin` is the first edit in the curator's log, and `issued` the highest id of each table when handed out."""

    name: str
    copy: str
    origin: str
    issued: dict[str, int]

    @property
    def prefix(self) -> str:
        """Of the provisional numbers that this station gives."""
        return f"{self.name} P"


def read_station(connection: Connection) -> Station | None:
    return msgspec.convert(read_setting(connection, "station"), Station | None)
