"""Reading a whole folder's names: each photo's whale, and its side, date and name where they are written too."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import pairwise, takewhile
from typing import Literal

from whaledesk._words import listed, quoted
from whaledesk.exchange.photos.names.by_example import choose_like
from whaledesk.exchange.photos.names.choosing import Choice, choose_codes, choose_words, leading_words
from whaledesk.exchange.photos.names.codes import YEAR, Code, CodeFinder
from whaledesk.exchange.photos.names.options import Known, NameOptions
from whaledesk.exchange.photos.names.parts import (
    SIDELESS,
    Parts,
    can_be_a_name,
    doubt_in,
    feature_in,
    is_filler,
    parts_of,
)
from whaledesk.exchange.photos.names.spelling import settle_spelling
from whaledesk.exchange.sheets.cells.dates import Order, order_evidence, read_date
from whaledesk.exchange.sheets.cells.values import Unreadable
from whaledesk.exchange.sheets.options import Question

Source = Literal["file", "folder"]
_BURST_SECONDS = 5
_IN_NAMES = ("and", "of", "the", "de", "del", "la", "y")


@dataclass(frozen=True)
class Named:
    """A photo's name without its suffix, and its folders from the nearest up to the one that was chosen."""

    stem: str
    folders: tuple[str, ...] = ()
    taken: datetime | None = None


@dataclass(frozen=True)
class Reading:
    """`text` is the name that was read, and `why` says why it gives no whale.

    `date` stood beside the ID, and `rough_date` is a year alone or the date of a folder.
    """

    text: str
    whale: str | None = None
    feature: str | None = None
    date: str | None = None
    rough_date: str | None = None
    name: str | None = None
    why: str = ""


@dataclass
class Pattern:
    """`open` questions stop the import. The `settled` ones come with their answers, which can be changed."""

    source: Source
    readings: list[Reading] = field(default_factory=list)
    open: list[Question] = field(default_factory=list)
    settled: list[tuple[Question, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def whales(self) -> set[str]:
        return {each.whale for each in self.readings if each.whale}


def read_names(photos: Sequence[Named], source: Source, options: NameOptions, known: Known) -> Pattern:
    pattern = Pattern(source)
    paths = [[parts_of(name) for name in (each.folders if source == "folder" else [each.stem])] for each in photos]
    choice = _choose(paths, options, known, pattern)
    codes = [_nearest(path, choice) for path in paths]
    if not options.id_like and (question := _frames_question(photos, codes, known, folders=source == "folder")):
        if options.numbers is None:
            pattern.open = [question]
        else:
            pattern.settled.append((question, options.numbers))
        codes = codes if options.numbers == "whales" else [None] * len(codes)
    doubts = [doubt_in(_beside(code)) if code else None for code in codes]
    spelling = settle_spelling([c.text for c, d in zip(codes, doubts, strict=True) if c and not d], options, known)
    if not pattern.open:  # what the IDs are comes first
        pattern.open, pattern.notes = spelling.open, [*pattern.notes, *spelling.notes]
        pattern.settled += spelling.settled
    order = _date_order(photos, options, pattern)
    for photo, path, code, doubt in zip(photos, paths, codes, doubts, strict=True):
        whale = spelling.numbers[code.text] if code and not doubt else None
        why = "" if whale else doubt or ("The ID could be more than one whale's." if code else _why(path, choice))
        text = code.parts.text if code else path[0].text if path else photo.stem
        pattern.readings.append(_with_details(Reading(text, whale, why=why), photo, code, order))
    _keep_true_names(pattern, options)
    pattern.open = list({question.option: question for question in reversed(pattern.open)}.values())[::-1]
    return pattern


def _choose(paths: list[list[Parts]], options: NameOptions, known: Known, pattern: Pattern) -> Choice:
    names = list(dict.fromkeys(parts for path in paths for parts in path))
    if options.id_like:
        return choose_like(names, options.id_like)
    finder = CodeFinder(names, options, known, folders=pattern.source == "folder")
    choice = choose_codes(finder.codes, known)
    whole = finder.settle_tails(choice.ids.values())
    choice.ids = {parts: whole[code] for parts, code in choice.ids.items()}
    choice.ids |= {parts: Code(parts, 0, len(parts.text)) for parts in names if parts.text in known.numbers}
    for path in paths:
        # A year's folder holds those of whales, or lies in one.
        years = [parts for parts in path if parts in choice.ids and YEAR.fullmatch(choice.ids[parts].text)]
        if years and len(years) < sum(parts in choice.ids for parts in path):
            choice.ids = {parts: code for parts, code in choice.ids.items() if parts not in years}
    rest = [path for path in paths if not any(parts in choice.ids or parts in choice.several for parts in path)]
    # The folder that was chosen names a whale only if it has no others in it.
    inner = any(len(path) > 1 for path in paths)
    worded = list(dict.fromkeys(parts for path in rest for parts in (path[:-1] if inner else path)))
    pattern.open, pattern.settled = [*choice.questions, *finder.open], finder.settled
    choice.words = choose_words(worded, known)
    if not (choice.ids or choice.words):  # numbers that could be years are then all that there is
        choice.ids = {parts: each[0] for parts, each in finder.codes.items() if each and _starts_with_year(each[0])}
    strange = sorted({code.text for code in choice.words.values() if not known.has_word(code.text)})
    if strange:
        answer = options.no_number or (
            "whale" if len(strange) > len({c.text for c in choice.ids.values()}) else "other"
        )
        text = f"What is a name with no number in it, such as {listed(map(quoted, strange[:3]), joiner='or')}?"
        pattern.settled.append((Question(text, "no_number", {"whale": "A whale's ID", "other": "No whale"}), answer))
        if answer == "other":
            choice.words = {parts: code for parts, code in choice.words.items() if known.has_word(code.text)}
    return choice


def _starts_with_year(code: Code) -> bool:
    return code.start == 0 and bool(YEAR.fullmatch(code.text))


def _nearest(path: list[Parts], choice: Choice) -> Code | None:
    """In `BCX0100/Maui/1`, the folder that is most like an ID, and of equals the nearest to the photo."""
    if any(parts in choice.several for parts in path):
        return None
    codes = [choice.ids[parts] for parts in path if parts in choice.ids]
    best = max(codes, key=lambda code: (bool(code.prefix), len(code.digits) >= 3), default=None)
    return best or next((choice.words[parts] for parts in path if parts in choice.words), None)


def _why(path: list[Parts], choice: Choice) -> str:
    if any(parts in choice.several for parts in path):
        return "It names more than one whale."
    return "A camera gave it this name." if path and path[0].from_camera else "There is no ID in it."


def _beside(code: Code) -> str:
    return f"{code.parts.rest[: code.start]} {code.parts.rest[code.end :]}"


def _frames_question(
    photos: Sequence[Named], codes: Sequence[Code | None], known: Known, *, folders: bool
) -> Question | None:
    """Numbers that never come back may count frames: after a date, or where they rise with the seconds."""
    found = {code.parts: (code, photo.taken) for photo, code in zip(photos, codes, strict=True) if code}
    ids = {code.text for code, _ in found.values()}
    if ids and all(map(YEAR.fullmatch, ids)) and not any(map(known.has, ids)):
        answers = {"whales": "A whale's ID", "frames": "A year"}
        return Question(f"Is {quoted(min(ids))} a whale's ID, or a year?", "numbers", answers) if folders else None
    kodak = all(re.fullmatch(r"10\d_\d{4}", parts.text) for parts in found)
    if not ids or (len(ids) < 0.9 * len(found) and not kodak) or sum(map(known.has, ids)) > len(ids) / 2:
        return None
    dated = all(
        not code.prefix and parts.date and parts.text.index(parts.date) < code.start
        for parts, (code, _) in found.items()
    )
    counters = [(code.text, taken) for code, taken in found.values() if re.fullmatch(r"(\w{4})?\d{4}", code.text)]
    times = [taken for _, taken in sorted(counters, key=lambda each: each[0]) if taken]
    close = sum(0 < (after - before).total_seconds() <= _BURST_SECONDS for before, after in pairwise(times))
    if not (dated or kodak) and close < max(3, 0.3 * len(found)):
        return None
    code, _ = next(iter(found.values()))
    text = f"Is {quoted(code.text)} in {quoted(code.parts.text)} a whale's ID, or a number that the camera gave?"
    return Question(text, "numbers", {"whales": "A whale's ID", "frames": "The camera's number"})


def _date_order(photos: Sequence[Named], options: NameOptions, pattern: Pattern) -> Order | None:
    names = dict.fromkeys(name for photo in photos for name in (photo.stem, *photo.folders[:-1]))
    proof, doubtful = order_evidence(_parted(date) for name in names if (date := parts_of(name).date))
    if doubtful is None or (len(proof) == 1 and not options.date_order):
        return next(iter(proof), None)
    text = f"Is the day or the month first in {quoted(doubtful)}? Until you say, such dates are not used."
    question = Question(text, "date_order", {"dmy": "The day", "mdy": "The month"}, blocking=False)
    if options.date_order:
        pattern.settled.append((question, options.date_order))
    else:
        pattern.open.append(question)
    return options.date_order


def _parted(date: str) -> str:
    """01072019 with its parts apart."""
    return date if re.fullmatch(r"(19|20)\d\d[01]\d{3}", date) else re.sub(r"^(\d\d)(\d\d)(\d{4})$", r"\1-\2-\3", date)


def date_in(name: str, order: Order | None = None) -> str | None:
    if date := parts_of(name).date:
        with suppress(Unreadable):
            return read_date(_parted(date), order).date
    return None


def _with_details(reading: Reading, photo: Named, code: Code | None, order: Order | None) -> Reading:
    own = code.parts if code else None
    others = [parts for name in (photo.stem, *photo.folders) if (parts := parts_of(name)) != own]
    feature = None
    if code:
        side = code.letter if code.letter in ("L", "R") else ""
        feature = "fluke" if code.tail in ("F", "T") else feature_in(f"{side} {_beside(code)}", letters=True)
    for parts in others:
        # In a whale's folder, a file may repeat its ID before the side.
        text, repeats = re.subn(re.escape(code.text), " ", parts.rest, flags=re.I) if code else (parts.rest, 0)
        if feature in (None, SIDELESS):
            feature = feature_in(text, letters=bool(repeats) or len(text.strip()) == 1) or feature
    date = date_in(photo.stem, order) or (date_in(own.text, order) if own else None)
    rough = next(filter(None, (date_in(name, order) for name in photo.folders[:-1])), None)
    years = [w.text for w in own.words if YEAR.fullmatch(w.text) and w.start >= code.end] if own and code else []
    if not rough and len(years) == 1 and int(years[0]) <= datetime.now().year:
        rough = years[0]
    return replace(reading, feature=feature, date=date, rough_date=rough, name=_name_beside(code) if code else None)


def _name_beside(code: Code) -> str | None:
    def is_name(text: str) -> bool:
        return text[0].isupper() and not (re.search(r"\d", text) or is_filler(text) or feature_in(text, letters=True))

    if len(code.tail) > 2 and code.tail.istitle() and is_name(code.tail):
        return code.tail
    after = [word for word in code.parts.words if word.start > code.end]
    name = leading_words(code.parts, code) if code.digits else ""
    if after and is_name(after[0].text):
        more = takewhile(lambda w: w.gap in (" ", "-", ". ") and (is_name(w.text) or w.text in _IN_NAMES), after[1:])
        name = code.parts.text[after[0].start : [after[0], *(w for w in more if is_name(w.text))][-1].end]
    return (
        name
        if len(name) > 2 and can_be_a_name(name) and is_name(name.split()[0]) and (not name.isupper() or len(name) > 3)
        else None
    )


def _keep_true_names(pattern: Pattern, options: NameOptions) -> None:
    """A word that several whales share, or that changes from photo to photo, is a place or a photographer."""
    pairs = {(each.whale, each.name) for each in pattern.readings if each.whale and each.name}
    whales, names = Counter(whale for whale, _ in pairs), Counter(name for _, name in pairs)
    own = {whale: name for whale, name in sorted(pairs) if whales[whale] == names[name] == 1}
    if own:
        whale, name = next(iter(own.items()))
        answers = {"name": "The whale's name", "other": "Something else"}
        answer = options.words or ("name" if len(own) >= 0.7 * len(pairs) else "other")
        pattern.settled.append((Question(f"What is {quoted(name)} beside {whale}?", "words", answers), answer))
        own = own if answer == "name" else {}
    pattern.readings = [replace(each, name=own.get(each.whale or "")) for each in pattern.readings]
