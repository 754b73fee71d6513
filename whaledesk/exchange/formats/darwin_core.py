"""Writing a Darwin Core Archive of occurrences, for OBIS and GBIF."""

import datetime
import re
import uuid
import zipfile
from typing import BinaryIO
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from whaledesk._words import counted, listed
from whaledesk.catalogue.queries.for_export import Outgoing
from whaledesk.exchange.formats.export_data import HUMPBACK, ExportData, Publication
from whaledesk.geography.blurring import furthest_metres

LICENCES = {
    "cc0": ("CC0 1.0", "http://creativecommons.org/publicdomain/zero/1.0/legalcode"),
    "cc-by": ("CC-BY 4.0", "http://creativecommons.org/licenses/by/4.0/legalcode"),
    "cc-by-nc": ("CC-BY-NC 4.0", "http://creativecommons.org/licenses/by-nc/4.0/legalcode"),
}
LSID = "urn:lsid:marinespecies.org:taxname:"

_DWC = "http://rs.tdwg.org/dwc/terms/"
_HUMPBACK_ID = "137092"
_TERMS = (
    "occurrenceID", "basisOfRecord", "occurrenceStatus", "eventID", "eventDate", "decimalLatitude", "decimalLongitude",
    "geodeticDatum", "coordinateUncertaintyInMeters", "locality", "scientificName", "scientificNameID", "kingdom",
    "taxonRank", "individualCount", "organismID", "organismName", "sex", "lifeStage", "recordedBy", "associatedMedia",
    "identificationRemarks", "occurrenceRemarks", "dataGeneralizations", "informationWithheld",
)  # fmt: skip


def write_archive(export: ExportData, file: BinaryIO, suffix: str) -> None:
    export.keep([each for each in export.sightings if each.record.date], "no date")
    lines = ["\t".join(_TERMS)]
    for sighting in export.sightings:
        values = _occurrence(sighting, export)
        lines.append("\t".join(_one_line(values[term]) for term in _TERMS))
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("occurrence.txt", "\n".join(lines) + "\n")
        archive.writestr("meta.xml", _serialised(_descriptor()))
        archive.writestr("eml.xml", _serialised(_metadata(export)))
    kept = ("sex", "age_class", "name", "observer", "notes", "photos", "zone", "seconds")
    export.name_what_is_lost("the archive", kept)
    if doubtful := sum(not each.record.confirmed for each in export.sightings):
        export.warnings.append(f"{counted(doubtful, 'doubtful ID is', 'doubtful IDs are')} given only in the remarks.")
    if not _species_id(export.publication):
        export.warnings.append(
            "The archive has no scientificNameID, which OBIS asks for. Find the AphiaID of "
            f"{export.publication.scientific_name} at marinespecies.org, and give it as the species ID (--species-id)."
        )
    if unplaced := sum(each.record.latitude is None for each in export.sightings):
        export.warnings.append(f"{counted(unplaced, 'record has', 'records have')} no position, which OBIS needs.")
    if missing := [name for name in ("publisher", "contact", "licence") if not getattr(export.publication, name)]:
        export.warnings.append(f"The archive names no {listed(missing, joiner='or')}, which GBIF needs.")


def _species_id(publication: Publication) -> str | None:
    number = publication.species_id or (_HUMPBACK_ID if publication.scientific_name == HUMPBACK else None)
    return number and LSID + number.removeprefix(LSID)


def _one_line(value: object) -> str:
    """The portals' readers take a line for a record, and XML allows no control characters."""
    if isinstance(value, float):
        return f"{value:.8f}".rstrip("0").removesuffix(".")
    return "" if value is None else re.sub(r"[\x00-\x1f\x85\u2028\u2029]+", " ", str(value))


def _occurrence(sighting: Outgoing, export: ExportData) -> dict[str, object]:
    record, publication = sighting.record, export.publication
    placed, blur = record.latitude is not None, publication.blur
    timed = record.time and len(record.date or "") == 10
    return {
        "occurrenceID": uuid.UUID(record.key).urn,
        "basisOfRecord": "HumanObservation",
        "occurrenceStatus": "present",
        "eventID": uuid.UUID(sighting.encounter_key).urn,
        "eventDate": f"{record.date}T{record.time}" if timed else record.date,
        "decimalLatitude": record.latitude,
        "decimalLongitude": record.longitude,
        "geodeticDatum": "EPSG:4326" if placed else None,
        "coordinateUncertaintyInMeters": furthest_metres(blur) if blur and placed else None,
        "locality": record.region,
        "scientificName": publication.scientific_name,
        "scientificNameID": _species_id(publication),
        "kingdom": "Animalia",
        "taxonRank": "species" if len(publication.scientific_name.split()) == 2 else "subspecies",
        "individualCount": 1,
        "organismID": sighting.certain_whale,
        "organismName": record.name if record.confirmed else None,
        "sex": record.sex,
        "lifeStage": record.age_class,
        "recordedBy": record.observer,
        "associatedMedia": " | ".join(shot.picture.file_name for shot in sighting.photos),
        "identificationRemarks": None if record.confirmed else f"Possibly the individual {record.whale}.",
        "occurrenceRemarks": " ".join(filter(None, ["Simulated data." if export.simulated else "", record.notes])),
        "dataGeneralizations": export.blur_note,
        "informationWithheld": "Exact positions and notes are withheld." if blur else None,
    }


def _descriptor() -> Element:
    archive = Element("archive", xmlns="http://rs.tdwg.org/dwc/text/", metadata="eml.xml")
    layout = {"fieldsTerminatedBy": r"\t", "linesTerminatedBy": r"\n", "fieldsEnclosedBy": "", "ignoreHeaderLines": "1"}
    core = SubElement(archive, "core", layout, encoding="UTF-8", rowType=f"{_DWC}Occurrence")
    _nested(core, "files/location", "occurrence.txt")
    SubElement(core, "id", index="0")
    for index, term in enumerate(_TERMS):
        SubElement(core, "field", index=str(index), term=_DWC + term)
    return archive


def _metadata(export: ExportData) -> Element:
    publication = export.publication
    names = {"xmlns:eml": "eml://ecoinformatics.org/eml-2.1.1", "system": "http://gbif.org", "scope": "system"}
    root = Element("eml:eml", names, packageId=str(uuid.uuid4()))
    dataset = SubElement(root, "dataset")

    def party(role: str) -> None:
        if publication.publisher:
            element = SubElement(dataset, role)
            _nested(element, "organizationName", publication.publisher)
            if publication.contact:
                _nested(element, "electronicMailAddress", publication.contact)

    _nested(dataset, "title", f"{export.name}: sightings of {publication.scientific_name}")
    party("creator")
    party("metadataProvider")
    _nested(dataset, "pubDate", datetime.date.today().isoformat())
    what = f"{counted(len(export.sightings), 'sighting')} from the identification catalogue {export.name}."
    _nested(dataset, "abstract/para", f"{what} {export.note}".strip())
    if publication.licence:
        title, address = LICENCES[publication.licence]
        link = SubElement(_nested(dataset, "intellectualRights/para", "Licensed under "), "ulink", url=address)
        _nested(link, "citetitle", title)
    party("contact")
    return root


def _nested(parent: Element, path: str, text: str) -> Element:
    for tag in path.split("/"):
        parent = SubElement(parent, tag)
    parent.text = _one_line(text)
    return parent


def _serialised(root: Element) -> bytes:
    indent(root)
    return tostring(root, encoding="utf-8", xml_declaration=True)
