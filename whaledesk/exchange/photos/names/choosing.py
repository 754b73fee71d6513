"""Which of the numbers or words in a name is the whale's ID. Names that are laid out alike are judged together."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import takewhile

from whaledesk._words import quoted
from whaledesk.exchange.photos.names.codes import YEAR, Code, Codes
from whaledesk.exchange.photos.names.options import Known
from whaledesk.exchange.photos.names.parts import Parts, can_be_a_name, feature_in, is_filler
from whaledesk.exchange.sheets.columns.id_column import is_id
from whaledesk.exchange.sheets.options import Question

_SHORT_DATE = re.compile(r"\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")
_MONTH = re.compile(rf"({YEAR.pattern})[-_.](0[1-9]|1[0-2]|{YEAR.pattern})")


@dataclass
class Choice:
    """`words` are the IDs that have no number, and `several` the names with more than one whale in them."""

    ids: dict[Parts, Code] = field(default_factory=dict)
    words: dict[Parts, Code] = field(default_factory=dict)
    several: set[Parts] = field(default_factory=set)
    questions: list[Question] = field(default_factory=list)


def choose_codes(codes: Codes, known: Known) -> Choice:
    choice, layouts = Choice(), defaultdict(list)
    # Whale 2019 stands among whales 1873 and 2240, in names that have as many numbers.
    plain = [each for each in codes.values() if each and re.fullmatch(r"\d{4}", each[0].text)]
    lengths = {len(each) for each in plain if not YEAR.fullmatch(each[0].text)}
    for parts, found in codes.items():
        alike = len(found) in lengths or (lengths and all(len(code.digits) <= 2 for code in found[1:]))
        if found and alike and found[0].start == 0 and YEAR.fullmatch(found[0].text):
            found = found[:1]
        else:
            found = [c for c in found if not YEAR.fullmatch(c.text) or known.has(c.text)]
        if found:
            layouts[tuple(bool(code.prefix) for code in found), bool(leading_words(parts, found[0]))].append(found)
    for (_, worded), names in layouts.items():
        if (best := _best_place(names, known, choice)) is None:
            continue
        if worded and best == 0 and not names[0][0].prefix:
            names = _numbered_after_words(names, known, choice)
        for found in names:
            own = found[best]
            if any(_is_another_whale(other, own) for other in found):
                choice.several.add(own.parts)
            elif not (_is_time(own.text) and any(code.prefix for code in found) and not known.has(own.text)):
                choice.ids[own.parts] = own
    _drop_strays(choice.ids, known)
    return choice


def _is_time(text: str) -> bool:
    return bool(YEAR.fullmatch(text) or _MONTH.fullmatch(text))


def _best_place(names: list[list[Code]], known: Known, choice: Choice) -> int | None:
    places = list(zip(*names, strict=True))
    merits = [_merit(codes, known, first=n == 0) for n, codes in enumerate(places)]
    best = merits.index(max(merits))
    if merits[best] <= 0:
        return None
    distinct = [len({code.text for code in codes}) for codes in places]
    # A whale comes back, which the number of a frame or a row does not.
    for n, merit in enumerate(merits):
        returns = max(1, 0.2 * len(names)) < distinct[n] < distinct[best] == len(names)
        if returns and merit >= max(3, merits[best] - 2):
            choice.questions.append(which_part(names[0][0].parts, [names[0][k].text for k in sorted((n, best))]))
            break
    return best


def _merit(codes: Sequence[Code], known: Known, *, first: bool) -> float:
    long = sum(len(code.digits) >= 3 for code in codes) >= len(codes) / 2
    texts = [code.text for code in codes]
    if not first and not codes[0].prefix and (not long or _count_up(texts)):
        return 0
    share = sum(map(known.has, texts)) / len(texts)
    if not codes[0].prefix and all(map(_SHORT_DATE.fullmatch, texts)) and not share:
        return 0.5
    if all(map(_MONTH.fullmatch, texts)):
        return 1 + 4 * share
    return (5 if long else 3) + 4 * share + first if codes[0].prefix else (3 if long else 2) + 4 * share + first


def _count_up(texts: Sequence[str]) -> bool:
    """Whether numbers start again from 1 for each whale, as those of its photos do."""
    numbers = Counter(int(text) if text.isdecimal() else -1 for text in texts)
    return numbers[1] + numbers[0] > 1 and numbers[1] + numbers[0] >= max(numbers.values())


def _numbered_after_words(names: list[list[Code]], known: Known, choice: Choice) -> list[list[Code]]:
    """`Salt_0450` has a name and an ID, but `Salt_02` is Salt's second photo. Returns the names of the first kind."""
    numbers, words = defaultdict(set), defaultdict(set)
    for code, *_ in names:
        word = leading_words(code.parts, code)
        numbers[word].add(code.text)
        words[code.text].add(word)
    if sum(known.has(number) and len(number) > 2 for number in words) > len(words) / 2:
        return names
    counted = all(min(int(re.sub(r"\D", "", n)) for n in each) <= 2 for each in numbers.values())
    small = all(len(number) <= 2 for number in words)
    if any(map(known.has_word, numbers)):
        return []
    if all(len(each) == 1 for each in (*numbers.values(), *words.values())):
        return [] if small else names
    if len(numbers) == 1 or not (counted or small):
        code = names[0][0]
        word = leading_words(code.parts, code)
        both = code.parts.text[code.parts.text.index(word) : code.end]
        choice.questions.append(which_part(code.parts, [word, code.text, both]))
    return []


def which_part(parts: Parts, likely: Sequence[str]) -> Question:
    usage = " or ".join(f"--id-like {quoted(each)}" for each in likely)
    answers = {each: each for each in likely}
    return Question(f"Which part of {quoted(parts.text)} is the whale's ID?", "id_like", answers, usage=usage)


def _is_another_whale(other: Code, own: Code) -> bool:
    if other.text.casefold() == own.text.casefold() or other.prefix != own.prefix:
        return False
    between = own.parts.text[min(own.end, other.end) : max(own.start, other.start)]
    return bool(own.prefix or (len(other.digits) == len(own.digits) and re.search(r"[&+,]|(?i:and|with)", between)))


def _drop_strays(ids: dict[Parts, Code], known: Known) -> None:
    """`notes2` or `3` among hundreds like `BCX0122` is no whale."""
    families = Counter(code.prefix for code in ids.values())
    for parts, code in list(ids.items()):
        rare = families[code.prefix] < min(3, 0.2 * len(ids)) and not (code.text[0].isupper() and len(code.prefix) < 5)
        if (rare and len(code.digits) < 3 and not known.has(code.text)) or not is_id(code.text):
            del ids[parts]


def leading_words(parts: Parts, before: Code | None = None) -> str:
    """The words that a name starts with, up to an underscore, a number or a word about the picture."""
    words = [word for word in parts.words if before is None or word.end <= before.start]
    while words and (is_filler(words[0].text) or (len(words) > 1 and feature_in(words[0].text))):
        words.pop(0)
    if not words or re.search(r"\d", words[0].text):
        return ""
    more = takewhile(
        lambda w: w.gap in (" ", "-") and w.text[1:].isalpha() and not (is_filler(w.text) or feature_in(w.text)),
        words[1:],
    )
    return parts.text[words[0].start : [words[0], *more][-1].end]


def choose_words(names: Sequence[Parts], known: Known) -> dict[Parts, Code]:
    """For whales that go by a name alone."""
    found, runs = {}, {parts: leading_words(parts) for parts in names}
    alone = set(runs.values())
    for parts, run in runs.items():
        first = run.split(" ")[0]
        if not known.has_word(run) and (first in alone or known.has(first)):
            run = first
        if run and (known.has_word(run) or (can_be_a_name(run) and is_id(run))):
            start = parts.rest.index(run)
            found[parts] = Code(parts, start, start + len(run))
    return found
