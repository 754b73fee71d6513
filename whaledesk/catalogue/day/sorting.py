"""The matcher's proposal for an encounter: frames into bursts, and the bursts of one whale into a stack."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from sqlalchemy import select

from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress, portion, silent
from whaledesk._threads import in_parallel
from whaledesk._words import counted
from whaledesk.catalogue.day.filing import refile
from whaledesk.catalogue.day.glances import Glances
from whaledesk.catalogue.day.reading import read_day
from whaledesk.catalogue.day.stacks import Day, Encounter, Frame, Stack, choose_best, in_order
from whaledesk.catalogue.photos.fluke_index import FlukeIndex
from whaledesk.catalogue.storage import history, schema
from whaledesk.catalogue.storage.editor import Editor
from whaledesk.catalogue.storage.lookups import among
from whaledesk.catalogue.storage.store import Catalogue
from whaledesk.matching import Description, bundled_model
from whaledesk.matching.sorting import Shot, Sight, bursts, whales

MACHINE = "The matcher"
_BATCH = 40
# What the photographer's stars add to a frame's merit: three are neutral, and a rejected frame is a last resort.
_STAR, _REJECTED = 0.15, -3.0


class Sorter:
    """`unreadable` gathers the reasons why some frames could not be looked at. Those frames stay loose."""

    def __init__(self, catalogue: Catalogue, glances: Glances | None = None) -> None:
        self._catalogue, self._index = catalogue, FlukeIndex(catalogue)
        self._glances = glances or Glances(catalogue.folder)
        self.unreadable: dict[int, str] = {}

    def preview(self, day: Day, progress: Progress = silent) -> Day:
        """The day as it would be once sorted. Nothing is written to the catalogue."""
        encounters, done, total = [], 0, max(day.unsorted, 1)
        for encounter in day.encounters:
            share = portion(progress, done / total, (done := done + len(encounter.loose)) / total)
            if encounter.loose:
                stacks = [*(each for each in encounter.stacks if not each.proposal), *self._propose(encounter, share)]
                encounter = Encounter(in_order(stacks), [f for f in encounter.loose if f.photo_id in self.unreadable])
            encounters.append(encounter)
        return Day(day.date, encounters)

    def sort(
        self,
        date: str | None,
        progress: Progress = silent,
        *,
        step: history.Step | None = None,
        grown: Callable[[], object] = lambda: None,
    ) -> history.Step | None:
        """Stack the day's loose frames, committing as it goes, as one step to undo or as part of `step`."""
        with self._catalogue.read() as connection:
            day = read_day(connection, date)
        title = f"Sort {counted(day.unsorted, 'photo')} of {date or 'no date'} into stacks"
        total = max(day.unsorted, 1)
        while batch := self._next_batch(day):
            start = max(1 - day.unsorted / total, 0)
            share = portion(progress, start, min(start + sum(len(each.loose) for each in batch) / total, 1))
            self._look_at([frame for each in batch for frame in self._open_frames(each)], portion(share, 0, 0.7))
            proposals = [self._propose(each, portion(share, 0.7, 1)) for each in batch]
            with self._catalogue.write() as connection:
                editor = Editor(connection, step.description if step else title, MACHINE)
                history.require_standing(connection, step)
                now = read_day(connection, date).encounters
                for encounter, stacks in zip(batch, proposals, strict=True):
                    # If someone has worked on it meanwhile, it comes round again.
                    if encounter in now:
                        refile(editor, encounter, self._open_frames(encounter), stacks, None)
                step, day = history.record(editor, step), read_day(connection, date)
            grown()
        return step

    def _next_batch(self, day: Day) -> list[Encounter]:
        """One encounter, or several small ones, as when no photo has a time."""
        batch, frames = [], 0
        for encounter in day.encounters:
            if frames < _BATCH and (loose := len(self._readable(encounter.loose))):
                batch.append(encounter)
                frames += loose
        return batch

    def _readable(self, frames: Iterable[Frame]) -> list[Frame]:
        return [frame for frame in frames if frame.photo_id not in self.unreadable]

    def _open_frames(self, encounter: Encounter) -> list[Frame]:
        """Those that the matcher may arrange."""
        stacks = (each for each in encounter.stacks if each.proposal)
        return [*self._readable(encounter.loose), *(frame for each in stacks for frame in each.frames)]

    def _propose(self, encounter: Encounter, progress: Progress) -> list[Stack]:
        self._look_at(self._open_frames(encounter), portion(progress, 0, 0.7))
        fixed = [stack for stack in encounter.stacks if not stack.proposal]
        taken = {frame.picture.key for stack in fixed for frame in stack.frames}
        seen, empty = self._sights(self._open_frames(encounter), taken)
        shots = [Shot(f.photo_id, f.camera, f.taken, sight) for f, sight in seen]
        runs = bursts(shots, bundled_model())
        dives = [run for run in runs if shots[run[0]].sight.subject == "fluke"]
        leaders = [max((seen[n] for n in dive), key=lambda pair: pair[0].merit) for dive in dives]
        described: list[Description] = []
        with in_parallel(self._describe, leaders) as results:
            for description in results:
                progress(0.7 + 0.3 * len(described) / len(dives), "Comparing the dives")
                described.append(description)
        groups = whales([[shots[n] for n in dive] for dive in dives], described, bundled_model())
        members = [[n for dive in group for n in dives[dive]] for group in groups]
        members += [run for run in runs if shots[run[0]].sight.subject == "back"]
        stacks = [
            Stack(subject := shots[each[0]].sight.subject, ()).holding(choose_best(subject, (seen[n][0] for n in each)))
            for each in members
        ]
        stacked = {frame.photo_id for stack in (*stacks, *fixed) for frame in stack.frames}
        scraps = {f.photo_id: replace(f, picture=replace(f.picture, crop=None)) for f, _ in seen}
        empty += [frame for id, frame in scraps.items() if id not in stacked]
        return self._continuing(encounter, [*stacks, *([Stack("none", ()).holding(empty)] if empty else [])])

    def _look_at(self, frames: list[Frame], progress: Progress) -> None:
        def look(frame: Frame) -> None:
            try:
                self._glances.of(frame.picture)
            except WhaledeskError as error:
                self.unreadable[frame.photo_id] = str(error)

        self._glances.recall([frame.picture.sha256 for frame in frames])
        fresh = list({f.photo_id: f for f in frames if not self._glances.has(f.picture.sha256)}.values())
        try:
            with in_parallel(look, fresh) as results:
                for done, _ in enumerate(results):
                    progress(done / len(fresh), f"Looking at {fresh[done].picture.file_name}")
        finally:
            self._glances.save()

    def _sights(self, frames: list[Frame], taken: set[str]) -> tuple[list[tuple[Frame, Sight]], list[Frame]]:
        """A frame for each animal, in order of time, and the frames with none. Each keeps the rows that it had."""
        rows = {frame.picture.key: frame for frame in frames}
        seen, empty = [], []
        for photo in sorted({f.photo_id: f for f in self._readable(frames)}.values(), key=lambda each: each.order):
            whole = replace(photo, picture=replace(photo.picture, crop=None), id=None, evidence_id=None, best=False)
            sights = self._glances.of(photo.picture)
            if not sights:
                empty.append(replace(rows.get(whole.picture.key, whole), best=False))
            stars = _REJECTED if photo.rating == -1 else _STAR * ((photo.rating or 3) - 3)
            for sight in sights:
                picture = replace(photo.picture, crop=sight.crop)
                if picture.key not in taken:
                    earlier = rows.get(picture.key) or rows.pop(whole.picture.key, whole)
                    seen.append((replace(earlier, picture=picture, merit=round(sight.merit + stars, 3)), sight))
        return seen, empty

    def _describe(self, leader: tuple[Frame, Sight]) -> Description:
        found = self._index.fluke_in(leader[0].picture)
        return found.description if found else Description.from_bytes(leader[1].description)

    def _continuing(self, encounter: Encounter, stacks: list[Stack]) -> list[Stack]:
        """A stack takes the key and the sighting of one that it grew from, so that it keeps its place on screen."""
        keys = {frame.id: stack.key for stack in encounter.stacks for frame in stack.frames if frame.id}
        marked = (frame.evidence_id for stack in stacks for frame in stack.frames if frame.evidence_id)
        with self._catalogue.read() as connection:
            query = select(*schema.evidence.c["id", "sighting_id"]).where(among(schema.evidence.c.id, marked))
            sightings = {row.id: row.sighting_id for row in connection.execute(query)}
        used: set[object] = {None}
        for number, stack in enumerate(stacks):
            frames = sorted(stack.frames, key=lambda each: -each.merit)
            key = next((key for f in frames if (key := keys.get(f.id or 0)) not in used), None) or stack.key
            sighting = next((id for f in frames if (id := sightings.get(f.evidence_id)) not in used), None)
            stacks[number] = replace(stack, key=key, sighting_id=sighting if stack.subject == "fluke" else None)
            used |= {key, sighting}
        return stacks
