"""Finding, in the curator's catalogue, the rows that a station names by UUID."""

from collections.abc import Iterable

import msgspec
from sqlalchemy import Connection, Table

from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.changes import AMONG
from whaledesk.catalogue.storage.database import raw
from whaledesk.catalogue.storage.lookups import linked_table
from whaledesk.exchange.stations.work import Row


class Links:
    """`twins` gives, for a station's row that the curator had already, the UUID of the curator's."""

    def __init__(self, connection: Connection, twins: dict[str, str]) -> None:
        self._database, self.twins = raw(connection), twins

    def ids(self, table: Table, uuids: Iterable[str | None], *, follow: bool = True) -> dict[str | None, int]:
        """With `follow`, a merged whale stands for the one that it has become."""
        wanted = {uuid: self.twins.get(uuid, uuid) for uuid in uuids if uuid is not None}
        id = "coalesce(merged_into_id, id)" if follow and table is schema.whale else "id"
        query = f"SELECT uuid, {id} FROM {table.name} WHERE uuid IN {AMONG}"
        found = dict(self._database.execute(query, [msgspec.json.encode(list(wanted.values())).decode()]))
        return {uuid: found[twin] for uuid, twin in wanted.items() if twin in found}

    def resolved(self, table: Table, rows: dict[str, Row]) -> dict[str, Row]:
        """The rows with their links as ids, or None where the target is not here."""
        result = {uuid: dict(row) for uuid, row in rows.items()}
        for column in table.columns:
            if (target := linked_table(column)) is not None:
                linking = [row for row in result.values() if column.name in row]
                ids = self.ids(target, (row[column.name] for row in linking))
                for row in linking:
                    row[column.name] = ids.get(row[column.name])
        return result

    def portable(self, table: Table, row: Row) -> Row:
        """The row with its links as the UUIDs that the curator knows."""
        return {
            name: self.twins.get(value, value) if linked_table(table.c[name]) is not None else value
            for name, value in row.items()
        }
