"""Dropping a copy's old states, and the photos and files that only they named."""

from contextlib import suppress
from pathlib import Path

from whaledesk._files import PARTIAL
from whaledesk.catalogue.storage.drive_copy.layout import Contents, Copy, State, photo_path

_NEWEST = 3
# The last state of so many days, and of so many weeks, counting only those on which a copy was made.
_SPREAD = {"%Y%j": 3, "%G-%V": 6}


def kept_states(states: list[State]) -> list[State]:
    """`states` are newest first."""
    numbers = {state.number for state in states[:_NEWEST]}.union(*(state.kept_for_good for state in states))
    for pattern, most in _SPREAD.items():
        slots: dict[str, int] = {}
        for state in states:
            slots.setdefault(state.made_at.strftime(pattern), state.number)
        numbers.update(list(slots.values())[:most])
    return [state for state in states if state.number in numbers]


def thin(copy: Copy, states: list[State], newest: Contents, stored: set[str]) -> None:
    kept = kept_states(states)
    numbers, known = {state.number for state in kept}, {state.number for state in states}
    # Lists go before their databases, so that an interruption leaves no state half there.
    files = sorted(copy.numbered().items(), key=lambda each: each[0].suffix != ".gz")
    with_list = {number for file, number in files if file.suffix == ".gz"}
    for file, number in files:
        if number not in numbers and (number in known or number not in with_list):
            file.unlink()
    if with_list - known:  # a damaged list may name anything
        return
    photos = stored.difference(newest.photos)
    others = {file.name for file in (copy.folder / "files").glob("?" * 64)}
    others -= {each.sha256 for each in newest.files.values()}
    for state in kept[1:]:
        if photos or others:
            if (contents := copy.contents(state)) is None:
                return
            photos.difference_update(contents.photos)
            others -= {each.sha256 for each in contents.files.values()}
    for file in (*(photo_path(copy.folder, name) for name in photos), *map(copy.file, others)):
        file.unlink()


def clear_unfinished(copy: Copy, among_photos: list[Path]) -> None:
    for file in (*among_photos, *copy.records.iterdir(), *(copy.folder / "files").iterdir()):
        if file.name.endswith(PARTIAL):
            with suppress(OSError):
                file.unlink()
