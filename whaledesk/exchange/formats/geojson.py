"""Sightings as GeoJSON points (RFC 7946)."""

from typing import BinaryIO

import msgspec

from whaledesk.exchange.formats.export_data import ExportData
from whaledesk.exchange.formats.own_sheet import flat


def write_geojson(export: ExportData, file: BinaryIO, suffix: str) -> None:
    export.keep([each for each in export.sightings if each.record.latitude is not None], "no position")
    features = []
    for sighting in export.sightings:
        properties = flat(sighting, export.note)
        point = {"type": "Point", "coordinates": [properties.pop("longitude"), properties.pop("latitude")]}
        features.append({"type": "Feature", "id": sighting.record.key, "geometry": point, "properties": properties})
    about = {"name": export.name} | ({"description": export.note} if export.note else {})
    file.write(msgspec.json.encode({"type": "FeatureCollection", **about, "features": features}))
