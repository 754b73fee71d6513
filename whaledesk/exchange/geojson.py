"""Sightings as GeoJSON points (RFC 7946)."""

from typing import BinaryIO

import msgspec

from whaledesk.exchange.consignment import Consignment
from whaledesk.exchange.own_sheet import flat


def write_geojson(consignment: Consignment, file: BinaryIO, suffix: str) -> None:
    consignment.keep([each for each in consignment.sightings if each.record.latitude is not None], "no position")
    features = []
    for sighting in consignment.sightings:
        properties = flat(sighting, consignment.note)
        point = {"type": "Point", "coordinates": [properties.pop("longitude"), properties.pop("latitude")]}
        features.append({"type": "Feature", "id": sighting.record.key, "geometry": point, "properties": properties})
    about = {"name": consignment.name} | ({"description": consignment.note} if consignment.note else {})
    file.write(msgspec.json.encode({"type": "FeatureCollection", **about, "features": features}))
