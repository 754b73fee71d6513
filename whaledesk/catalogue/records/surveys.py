"""Edits to the survey log."""

from collections.abc import Sequence
from typing import Any

from whaledesk._words import counted, listed
from whaledesk.catalogue.records.values import SurveyRecord
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.editor import Editor
from whaledesk.catalogue.storage.lookups import as_json, existing, region_ids
from whaledesk.catalogue.storage.store import Catalogue


def insert_surveys(editor: Editor, records: Sequence[SurveyRecord], source_id: int | None) -> range:
    regions = region_ids(editor, (record.region for record in records))
    plain = ("date", "hours", "distance_km", "vessel", "observer", "notes", "fingerprint")
    return editor.add_many(
        schema.survey,
        **{name: [getattr(record, name) for record in records] for name in plain},
        region_id=[regions[record.region] for record in records],
        extra=[as_json(record.extra) if record.extra else None for record in records],
        source_id=[source_id] * len(records),
        source_row=[record.row for record in records],
    )


def add_survey(catalogue: Catalogue, record: SurveyRecord) -> int:
    with catalogue.edit(f"Add the survey of {record.date}") as editor:
        return insert_surveys(editor, [record], None)[0]


def edit_survey(catalogue: Catalogue, id: int, **values: Any) -> None:
    with catalogue.edit("") as editor:
        what = listed(name.removesuffix("_km") for name in values)
        editor.description = f"Change the {what} of the survey of {existing(editor.connection, schema.survey, id).date}"
        if "region" in values:
            name = values.pop("region")
            values["region_id"] = region_ids(editor, [name])[name]
        editor.update(schema.survey, id, **values)


def delete_surveys(catalogue: Catalogue, ids: Sequence[int]) -> None:
    with catalogue.edit(f"Delete {counted(len(ids), 'survey')}") as editor:
        editor.delete(schema.survey, ids)
