"""How distinctive the photos show each animal to be."""

from sqlalchemy import Connection, func, select

from whaledesk.catalogue.storage import schema


def distinctiveness_by_sighting(connection: Connection, feature: str | None) -> dict[int, int]:
    """The highest score among each sighting's photos, of one feature or of any."""
    columns = schema.evidence.c
    query = select(columns.sighting_id, func.max(columns.distinctiveness)).where(columns.distinctiveness.is_not(None))
    if feature is not None:
        query = query.where(columns.feature == feature)
    return {row[0]: row[1] for row in connection.execute(query.group_by(columns.sighting_id))}
