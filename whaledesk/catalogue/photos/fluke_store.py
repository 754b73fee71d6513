"""What a search needs of each fluke, in the cache: a sketch that is read once, and lobes that are read when needed.

Both can be made again from the fluke's description.
"""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from whaledesk.catalogue.storage.cached_values import CachedValues
from whaledesk.matching.storing import FORM, Entry


class FlukeStore:
    def __init__(self, folder: Path) -> None:
        self._sketches, self._lobes = (CachedValues(folder, name, FORM) for name in ("sketches", "lobes"))

    def entries(self, keys: Sequence[str]) -> dict[str, Entry]:
        """Those that are here. Each has its key in place of its lobes."""
        sketches = self._sketches.read(self._lobes.present(keys))
        return {key: Entry(key, data[1:], bool(data[0])) for key, data in sketches.items()}

    def lobes(self, keys: Sequence[str]) -> dict[str, bytes]:
        return self._lobes.read(keys)

    def present(self, keys: Iterable[str]) -> set[str]:
        return set(self._lobes.present(keys))

    def drop(self, keys: Iterable[str]) -> None:
        self._lobes.drop(keys)

    def keep(self, entries: Mapping[str, Entry]) -> bool:
        """Whether they could be written."""
        lobes = {key: each.lobes for key, each in entries.items() if isinstance(each.lobes, bytes)}
        sketches = {key: bytes([each.poor]) + each.sketch for key, each in entries.items()}
        return self._lobes.write(lobes) and self._sketches.write(sketches)

    def keep_only(self, version: str) -> None:
        for values in (self._sketches, self._lobes):
            values.drop([key for key in values.names() if not key.startswith(f"{version} ")])
