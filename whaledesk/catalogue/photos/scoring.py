"""Quality scores: whose turn it is, recording them, and how well scorers agree."""

import itertools
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import msgspec
import numpy as np
from sqlalchemy import Connection, select

from whaledesk._errors import WhaledeskError
from whaledesk.catalogue.photos.protocols import Grades, Protocol
from whaledesk.catalogue.review.policy import read_policy
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.changes import AMONG, id_list
from whaledesk.catalogue.storage.database import raw
from whaledesk.catalogue.storage.editor import Editor
from whaledesk.catalogue.storage.lookups import as_json, existing
from whaledesk.catalogue.storage.store import Catalogue, same_person


def scorers_needed(connection: Connection, protocol: Protocol) -> int:
    return 1 if read_policy(connection).alone else protocol.scorers


def waiting_for_score(connection: Connection, protocol: Protocol, scorer: str) -> list[int]:
    """Photos that still need a score, and have none from this person. The newest import comes first."""
    rows = raw(connection).execute(
        """SELECT v.id, group_concat(c.scorer, char(10)) FROM evidence v JOIN photo p ON p.id = v.photo_id
           LEFT JOIN score c ON c.evidence_id = v.id AND c.protocol = ?
           GROUP BY v.id HAVING count(c.id) < ? ORDER BY p.source_id DESC, v.id""",
        [protocol.name, scorers_needed(connection, protocol)],
    )
    return [id for id, names in rows if not names or not any(same_person(scorer, name) for name in names.split("\n"))]


def count_unscored(connection: Connection, protocol: Protocol) -> int:
    query = """SELECT count(*) FROM evidence v WHERE v.photo_id NOT NULL
        AND (SELECT count(*) FROM score c WHERE c.evidence_id = v.id AND c.protocol = ?) < ?"""
    return raw(connection).execute(query, [protocol.name, scorers_needed(connection, protocol)]).fetchone()[0]


def scores_of(
    connection: Connection, protocol: str, evidence: Iterable[int] | None = None
) -> dict[int, dict[str, Grades]]:
    """Each photo's grades by scorer."""
    which, values = (f"AND evidence_id IN {AMONG}", [id_list(evidence)]) if evidence is not None else ("", [])
    rows = raw(connection).execute(
        f"SELECT evidence_id, scorer, grades FROM score WHERE protocol = ? {which}", [protocol, *values]
    )
    found: dict[int, dict[str, Grades]] = defaultdict(dict)
    for id, scorer, grades in rows:
        found[id][scorer] = msgspec.json.decode(grades)
    return dict(found)


def record_score(catalogue: Catalogue, evidence_id: int, protocol: Protocol, grades: Grades, **traits: Any) -> None:
    """`traits` are the photo's pigmentation, distinctiveness and part, which are not quality."""
    with catalogue.edit("") as editor:
        photo_id = existing(editor.connection, schema.evidence, evidence_id).photo_id
        editor.description = f"Score {existing(editor.connection, schema.photo, photo_id).file_name}"
        insert_score(editor, evidence_id, protocol, grades, editor.author)
        if traits:
            editor.update(schema.evidence, evidence_id, **traits)


def insert_score(editor: Editor, evidence_id: int, protocol: Protocol, grades: Grades, scorer: str) -> None:
    for criterion in protocol.criteria:
        if not 1 <= grades.get(criterion.name, 0) <= len(criterion.grades):
            raise WhaledeskError(f"{criterion.name} needs a grade from 1 to {len(criterion.grades)}.")
    score, values = schema.score, {"grades": as_json(dict(grades)), "made_at": editor.made_at}
    earlier = select(*score.c["id", "scorer"]).where(
        score.c.evidence_id == evidence_id, score.c.protocol == protocol.name
    )
    own = next((id for id, name in editor.connection.execute(earlier).all() if same_person(name, scorer)), None)
    if own is None:
        editor.add(score, evidence_id=evidence_id, protocol=protocol.name, scorer=scorer, **values)
    else:
        editor.update(score, own, **values)


@dataclass(frozen=True)
class Agreement:
    """`kappa` is Cohen's with linear weights; None where everyone gave a single grade."""

    scorers: tuple[str, str]
    criterion: str
    photos: int
    same: float
    within_one: float | None
    kappa: float | None


def agreement(connection: Connection, protocol: Protocol) -> list[Agreement]:
    """For each pair of scorers: each criterion, and then whether the photo passes."""
    pairs = defaultdict(list)
    for by_scorer in scores_of(connection, protocol.name).values():
        for one, other in itertools.combinations(sorted(by_scorer), 2):
            pairs[one, other].append((by_scorer[one], by_scorer[other]))
    found = []
    for scorers, photos in sorted(pairs.items()):
        for criterion in protocol.criteria:
            grades = np.array([[each[criterion.name] for each in photo] for photo in photos])
            found.append(_agreement(scorers, criterion.name, grades, graded=True))
        passes = np.array(
            [[protocol.standing([each], scorers=1) == "passes" for each in photo] for photo in photos], dtype=int
        )
        found.append(_agreement(scorers, "Passes or fails", passes, graded=False))
    return found


def _agreement(scorers: tuple[str, str], criterion: str, grades: np.ndarray, *, graded: bool) -> Agreement:
    apart, levels = np.abs(grades[:, 0] - grades[:, 1]), np.arange(grades.max() + 1)
    first, second = (np.bincount(column, minlength=len(levels)) / len(grades) for column in grades.T)
    by_chance = first @ np.abs(levels[:, None] - levels) @ second
    kappa = float(1 - apart.mean() / by_chance) if by_chance else None
    return Agreement(
        scorers,
        criterion,
        len(grades),
        float(np.mean(apart == 0)),
        float(np.mean(apart <= 1)) if graded else None,
        kappa,
    )
