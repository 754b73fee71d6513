"""Which of a whale's photos is its best: the one that a person chose, or else the one that scored best."""

from collections import defaultdict
from collections.abc import Iterable

from sqlalchemy import Connection

from whaledesk._errors import WhaledeskError
from whaledesk.catalogue.photos.evidence import CHOSEN, Evidence, evidence_by
from whaledesk.catalogue.photos.scoring import scores_of
from whaledesk.catalogue.records.values import FEATURES
from whaledesk.catalogue.review.policy import current_protocol
from whaledesk.catalogue.storage import schema
from whaledesk.catalogue.storage.changes import AMONG, id_list
from whaledesk.catalogue.storage.database import raw
from whaledesk.catalogue.storage.editor import Editor
from whaledesk.catalogue.storage.store import Catalogue


def chosen_photos(connection: Connection, whale_ids: Iterable[int]) -> dict[int, str]:
    """The evidence that was chosen for these whales, with its feature."""
    query = f"SELECT v.id, v.feature FROM evidence v WHERE v.best_of_id IN {AMONG} AND {CHOSEN}"
    return dict(raw(connection).execute(query, [id_list(whale_ids)]))


def ranked_evidence(
    connection: Connection, whale_ids: Iterable[int], feature: str | None = None
) -> defaultdict[int, list[Evidence]]:
    """Each whale's flukes, then its fins, then its biopsies; and within each, the best first."""
    ids, protocol = list(whale_ids), current_protocol(connection)
    evidence, chosen = evidence_by(connection, "whale", ids, feature), chosen_photos(connection, ids)
    scores = scores_of(connection, protocol.name, (each.id for each in evidence))

    def badness(each: Evidence) -> tuple[int, int, int]:
        if each.id in chosen:
            return FEATURES.index(each.feature), -1, 0
        given = list(scores.get(each.id, {}).values())
        total = sum(protocol.worst(given).values()) if given else 0
        standing = ("passes", "unscored", "fails").index(protocol.standing(given, each.partial, scorers=1))
        return FEATURES.index(each.feature), standing, total if protocol.best == "low" else -total

    found = defaultdict(list)
    for each in sorted(evidence, key=badness):
        found[each.whale_id or 0].append(each)
    return found


def choose_best(catalogue: Catalogue, evidence_id: int, *, chosen: bool = True) -> None:
    """Make a photo its whale's best of that feature or, without `chosen`, leave that to the scores again."""
    with catalogue.edit("") as editor:
        photo = next(iter(evidence_by(editor.connection, "id", [evidence_id])), None)
        if photo is None or photo.picture is None or photo.whale_id is None:
            raise WhaledeskError("That is not a photo of a numbered whale. Choose another.")
        verb = "Choose" if chosen else "Let the scores choose"
        editor.description = f"{verb} the best {photo.feature} photo of whale {photo.whale}"
        before = chosen_photos(editor.connection, [photo.whale_id])
        values = {id: (None,) for id, feature in before.items() if feature == photo.feature}
        editor.update_many(schema.evidence, ["best_of_id"], values | {photo.id: (photo.whale_id if chosen else None,)})


def hand_on_choices(editor: Editor, from_id: int, to_id: int) -> None:
    """Before a merge. The whale that is kept keeps its own choices, and takes the other's where it has none."""
    settled = set(chosen_photos(editor.connection, [to_id]).values())
    handed = [id for id, feature in chosen_photos(editor.connection, [from_id]).items() if feature not in settled]
    editor.update_many(schema.evidence, ["best_of_id"], dict.fromkeys(handed, (to_id,)))
