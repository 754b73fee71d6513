"""What a sighting's photos and biopsies allow: which features identified it, and whether its photos are good enough."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from whaledesk._errors import WhaledeskError
from whaledesk._words import listed, quoted
from whaledesk.catalogue.photos.protocols import DEFAULT_PROTOCOL, Grades, Protocol, Standing, shipped_protocols


@dataclass(frozen=True)
class EvidenceBook:
    """`rows` are id, sighting, feature, whether part of a fluke, and mark. `scores` are by protocol and then by id."""

    rows: Sequence[tuple] = ()
    scores: Mapping[str, Mapping[int, Mapping[str, Grades]]] = field(default_factory=dict)
    protocols: Mapping[str, Protocol] = field(default_factory=shipped_protocols)
    default: str = DEFAULT_PROTOCOL
    one_scorer: bool = False

    def protocol(self, name: str | None) -> Protocol:
        wanted = (name or self.default).casefold()
        found = next((protocol for title, protocol in self.protocols.items() if title.casefold() == wanted), None)
        if found is None:
            raise WhaledeskError(
                f"There is no quality protocol {quoted(name or '')}. Use {listed(self.protocols, joiner='or')}."
            )
        return found

    def marks(self, feature: str) -> dict[int, int]:
        """The sightings that this feature itself matched, each with its mark within its whale."""
        return {sighting: mark for _, sighting, own, _, mark in self.rows if own == feature and mark is not None}

    def standings(self, protocol: Protocol, limit: int | None, feature: str | None) -> dict[int, Standing]:
        """A sighting is as good as its best evidence. A biopsy counts once it has been matched."""
        if limit is not None and not all(1 <= limit <= len(criterion.grades) for criterion in protocol.criteria):
            raise WhaledeskError(
                f"{protocol.name}'s protocol has no grade {limit}. Choose one of its grades as the threshold."
            )
        scores, found = self.scores.get(protocol.name, {}), defaultdict(set)
        for id, sighting, own, partial, mark in self.rows:
            if feature not in (None, own):
                continue
            if own != "genotype":
                given = list(scores[id].values()) if id in scores else []
                found[sighting].add(protocol.standing(given, partial, limit, 1 if self.one_scorer else None))
            elif mark is not None:
                found[sighting].add("passes")
        order: tuple[Standing, ...] = ("passes", "unscored", "fails")
        return {sighting: next(each for each in order if each in standings) for sighting, standings in found.items()}
