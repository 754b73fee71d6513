"""A person's changes to stacks: splitting and joining them, choosing their best frames, and saying what they show."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from sqlalchemy import Connection

from whaledesk._errors import WhaledeskError
from whaledesk._words import counted
from whaledesk.catalogue.day.filing import refile
from whaledesk.catalogue.day.reading import current, read_day
from whaledesk.catalogue.day.stacks import Frame, Stack, Subject, choose_best
from whaledesk.catalogue.photos.removal import delete_photos
from whaledesk.catalogue.records.linking import absorb_sighting
from whaledesk.catalogue.storage.store import Catalogue

_SHOWING = {"fluke": "a fluke", "back": "a back", "none": "no animal"}


def split_off(
    catalogue: Catalogue, date: str | None, key: str, photo_ids: Collection[int], subject: Subject | None = None
) -> str:
    """Make these frames a stack of their own, showing the same subject unless told. Returns its key."""
    with catalogue.edit("") as editor:
        encounter, (stack,) = current(editor.connection, date, key)
        moved, rest = _parted(stack, photo_ids)
        subject = subject or stack.subject
        if not moved or (not rest and subject == stack.subject):
            raise WhaledeskError("Open the stack with Space, and select the frames that show another whale.")
        if not rest:
            _require_undecided(stack, "say that it shows something else")
        editor.description = (
            f"Split {counted(len(moved), 'frame')} from the stack of {_name(stack)}"
            if subject == stack.subject
            else f"Mark {counted(len(moved), 'frame')} of the stack of {_name(stack)} as {_SHOWING[subject]}"
        )
        parted = Stack(subject, ()).holding(choose_best(subject, (_as(subject, stack, each) for each in moved)))
        return refile(editor, encounter, stack.frames, [parted, _keeping(stack, rest)], editor.author)[0].key


def join_stacks(
    catalogue: Catalogue, date: str | None, into: str, keys: Sequence[str], photo_ids: Collection[int] | None = None
) -> str:
    """Move these stacks, or only some frames of them, into another of the encounter. Returns the joined key."""
    with catalogue.edit("") as editor:
        encounter, (target, *others) = current(editor.connection, date, into, *keys)
        if not others:
            raise WhaledeskError("Select two or more stacks to join, or drag one onto another.")
        if any(each not in encounter.stacks for each in others):
            raise WhaledeskError(
                "Those stacks are of different encounters, and each needs its own sighting. Match both to the whale."
            )
        parts = [(each, *_parted(each, each.photo_ids if photo_ids is None else photo_ids)) for each in others]
        whole = [target, *(stack for stack, _, rest in parts if not rest)]
        kept = _leader(whole)
        frames = [*target.frames, *(_as(target.subject, stack, f) for stack, moved, _ in parts for f in moved)]
        if target.subject == "none":
            frames = list({each.photo_id: each for each in reversed(frames)}.values())
        elif len({each.photo_id for each in frames}) < len(frames):
            raise WhaledeskError("Those stacks are side by side in one frame, so they are two whales.")
        editor.description = (
            f"Join {counted(len(frames) - len(target.frames), 'frame')} to the stack of {_name(target)}"
        )
        for stack in whole:
            # So that a back which was tied to either fluke, and the verdicts on it, follow.
            if stack.feature == "fluke" and stack.sighting_id not in (None, kept.sighting_id) and kept.sighting_id:
                absorb_sighting(editor, kept.sighting_id, stack.sighting_id or 0)
        joined = replace(kept, key=target.key).holding(choose_best(target.subject, frames))
        after = [joined, *(_keeping(stack, rest) for stack, _, rest in parts)]
        before = [frame for stack in (target, *others) for frame in stack.frames]
        return refile(editor, encounter, before, after, editor.author)[0].key


def toggle_best(catalogue: Catalogue, date: str | None, key: str, photo_ids: Collection[int]) -> str:
    """Make these frames best frames or, if they all are, ordinary ones."""
    with catalogue.edit("") as editor:
        encounter, (stack,) = current(editor.connection, date, key)
        chosen, rest = _parted(stack, photo_ids)
        best = not all(each.best for each in chosen)
        if stack.subject == "none":
            raise WhaledeskError("These frames show no animal. Press T to say what one shows.")
        if not best and not any(each.best for each in rest):
            raise WhaledeskError("A stack needs a best frame. Choose another one first.")
        editor.description = f"Choose the best frames of the stack of {_name(stack)}"
        # A person's choice goes ahead of the matcher's.
        top = max(each.merit for each in stack.frames) + 0.01
        chosen = [replace(each, best=best, merit=top if best else each.merit) for each in chosen]
        (filed,) = refile(editor, encounter, stack.frames, [stack.holding([*chosen, *rest])], editor.author)
        if not best and any(each.best and each.photo_id in photo_ids for each in filed.frames):
            raise WhaledeskError("That frame has been scored or compared, so it stays among the best.")
        return filed.key


def remove_frames(
    catalogue: Catalogue, date: str | None, keys: Sequence[str], photo_ids: Collection[int] | None
) -> int:
    """Remove these stacks' photos, or some of them, and return how many. One that another stack is in too stays."""
    with catalogue.edit("") as editor:
        connection, gone = editor.connection, set()
        for key in keys:
            encounter, (stack,) = current(connection, date, key)
            moved, rest = _parted(stack, stack.photo_ids if photo_ids is None else photo_ids)
            refile(editor, encounter, stack.frames, [_keeping(stack, rest)], editor.author)
            gone |= {id for frame in moved for id in frame.photo_ids}
        gone -= {id for stack in read_day(connection, date).stacks for id in stack.photo_ids}
        delete_photos(editor, sorted(gone))
        editor.description = f"Remove {counted(len(gone), 'photo')} of {date or 'no date'}"
        return len(gone)


def spare_photos(connection: Connection, date: str | None) -> list[int]:
    """Those that are no stack's best. Loose photos, and those that the photographer gave four stars or more, stay."""
    frames = [frame for stack in read_day(connection, date).stacks for frame in stack.frames]
    wanted = {each.photo_id for each in frames if each.best or (each.rating or 0) >= 4}
    return sorted({id for each in frames if each.photo_id not in wanted for id in each.photo_ids})


def keep_only_best(catalogue: Catalogue, date: str | None) -> int:
    """Remove the day's spare photos, and return how many."""
    with catalogue.edit("") as editor:
        spare = spare_photos(editor.connection, date)
        delete_photos(editor, spare)
        editor.description = (
            f"Keep only the best frames of {date or 'no date'}, removing {counted(len(spare), 'photo')}"
        )
        return len(spare)


def _parted(stack: Stack, photo_ids: Collection[int]) -> tuple[list[Frame], list[Frame]]:
    return (
        [each for each in stack.frames if each.photo_id in photo_ids],
        [each for each in stack.frames if each.photo_id not in photo_ids],
    )


def _keeping(stack: Stack, frames: list[Frame]) -> Stack:
    return stack.holding(frames if any(each.best for each in frames) else choose_best(stack.subject, frames))


def _as(subject: Subject, origin: Stack, frame: Frame) -> Frame:
    """What was taken for something else was not cropped as this, and has no merit as this."""
    if subject == origin.subject:
        return frame
    return replace(frame, picture=replace(frame.picture, crop=None), merit=-9.0, evidence_id=None)


def _leader(stacks: list[Stack]) -> Stack:
    """Whose sighting the joined stack is: the one that has been decided, if any has."""
    target, decided = stacks[0], [each for each in stacks if not each.undecided]
    whales = {each.whale_id for each in decided}
    if len(decided) > 1 and (len(whales) > 1 or None in whales):
        raise WhaledeskError("Those stacks have been decided apart. Press M on one of them first, to match it again.")
    for stack in decided:
        if stack.subject != target.subject:
            _require_undecided(stack, "join it to another kind of stack")
    return decided[0] if decided else target


def _require_undecided(stack: Stack, deed: str) -> None:
    if not stack.undecided:
        raise WhaledeskError(
            f"The stack of {_name(stack)} has been decided. Press M to take that back, and then {deed}."
        )


def _name(stack: Stack) -> str:
    return stack.cover.picture.file_name
