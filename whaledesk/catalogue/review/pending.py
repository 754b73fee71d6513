"""The reviews that could still change who a sighting is, and the other work that waits for a curator."""

from typing import NamedTuple

from sqlalchemy import Connection

from whaledesk.catalogue.photos.scoring import waiting_for_score
from whaledesk.catalogue.review.matches import opinions, queues
from whaledesk.catalogue.review.policy import current_protocol
from whaledesk.catalogue.storage.database import raw


class Pending(NamedTuple):
    """`candidate` is the number of the whale that a reviewer thinks it is or may be."""

    id: int
    sighting_id: int
    feature: str
    title: str
    candidate: str | None = None


class Backlog(NamedTuple):
    """How much waits for one person in each queue. `for_others` are reviews that need somebody else."""

    matches: int
    consensus: int
    scores: int
    questions: int
    for_others: int


def backlog(connection: Connection, person: str) -> Backlog:
    reviews = queues(connection, person)
    scores = waiting_for_score(connection, current_protocol(connection), person)
    (questions,) = raw(connection).execute("SELECT count(*) FROM dispute WHERE NOT settled").fetchone()
    return Backlog(len(reviews.mine), len(reviews.consensus), len(scores), questions, reviews.others)


def pending_matches(connection: Connection) -> list[Pending]:
    ask = raw(connection).execute
    rows = ask(
        """SELECT r.id, r.sighting_id, r.feature,
               (SELECT coalesce(p.file_name, 'sample ' || v.sample) FROM evidence v
                LEFT JOIN photo p ON p.id = v.photo_id
                WHERE v.sighting_id = r.sighting_id AND v.feature = r.feature ORDER BY v.id),
               EXISTS (SELECT 1 FROM decision d WHERE d.sighting_id = r.sighting_id AND d.stage NOT NULL)
           FROM review r WHERE r.state IN ('first', 'second', 'consensus', 'waiting') ORDER BY r.id"""
    ).fetchall()
    found = []
    for id, sighting, feature, title, looked_at in rows:
        review = Pending(id, sighting, feature, title or feature)
        latest = {(each.author, each.whale_id): each for each in (opinions(connection, review) if looked_at else ())}
        proposed = [each for each in latest.values() if each.whale_id and each.verdict in ("same", "unsure")]
        if proposed:
            likeliest = max(reversed(proposed), key=lambda each: each.verdict == "same")
            number = ask("SELECT number FROM whale WHERE id = ?", [likeliest.whale_id]).fetchone()[0]
            review = review._replace(candidate=number)
        found.append(review)
    return found
