"""Where in each name an ID could stand. Whether `CRC-`, a last `L` or a last `-2` belongs to it shows only in all."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from whaledesk._words import quoted
from whaledesk.exchange.photos.names.options import Known, NameOptions, spelling_of
from whaledesk.exchange.photos.names.parts import Parts, Word, doubt_in, feature_in, is_filler, names_nobody
from whaledesk.exchange.sheets.options import Question

YEAR = re.compile(r"19[5-9]\d|20[0-4]\d")
_JOINS = ("-", "_", " ", ".")
_LABELS = ("whale", "id", "ind", "indiv", "animal", "individual", "humpback", "ballena", "baleia", "baleine")
_TAIL = re.compile(r"(.*?\d)([^\W\d_]+|(?i:fluke|left|right|dorsal|[lr]d)\w*|(?<=\d{3})[LRlr]\d)")
_LETTER_APART = re.compile(r"-(?![LRFT])[A-Z](?![^\W_])")
_SIDE_FIRST = re.compile(r"([LR](?:DF?)?)[-_ .]?(?=\d)", re.IGNORECASE)
_HEX = re.compile(r"[0-9a-f]{6,}")


@dataclass(frozen=True, slots=True)
class Code:
    """A stretch of a name with a number in it. `tail` is the letters straight after it."""

    parts: Parts
    start: int
    end: int
    tail: str = ""

    @property
    def text(self) -> str:
        return self.parts.text[self.start : self.end]

    @property
    def prefix(self) -> str:
        return spelling_of(re.split(r"\d", self.text, maxsplit=1)[0])

    @property
    def digits(self) -> str:
        return "".join(re.findall(r"\d", self.text))

    @property
    def letter(self) -> str:
        return re.sub(r"^-|(?<=[LRlr])\d$|(?<=[LR])[a-d]$", "", self.tail).upper()

    def with_tail(self) -> "Code":
        return replace(self, end=self.end + len(self.tail), tail="")


Codes = dict[Parts, list[Code]]


class CodeFinder:
    """`open` are the matters that the names leave to the user, and `settled` those that can still be corrected."""

    def __init__(self, names: Sequence[Parts], options: NameOptions, known: Known, *, folders: bool) -> None:
        self._options, self._known, self._folders = options, known, folders
        self.open: list[Question] = []
        self.settled: list[tuple[Question, str]] = []
        numbered = [word.text for parts in names for word in parts.words if _has_digit(word.text)]
        mixed = [word for word in numbered if _HEX.fullmatch(word) and re.search(r"\d[a-f]+\d", word)]
        # Made by a program, as in w_60759c2, so a last letter means nothing.
        self._random = {len(word) for word in mixed} if len(mixed) > 0.25 * len(numbered) else set()
        words = (word.text for parts in names for word in parts.words)
        self._prefixes = {lead[1].casefold() for word in words if (lead := re.match(r"([A-Z]{2,})\d{3}", word))}
        self._before: dict[str, set[str]] = defaultdict(set)
        for parts in names:
            for n, word in enumerate(parts.words):
                self._before[word.text].add(parts.words[n - 1].text if word.gap == "-" else "")
        self.codes: Codes = {parts: self._codes_in(parts) for parts in names}
        self._settle_links()

    def _codes_in(self, parts: Parts) -> list[Code]:
        found, words = list[Code](), parts.words
        for n, word in enumerate(words):
            random = len(word.text) in self._random and bool(_HEX.fullmatch(word.text))
            if not (random or _has_digit(word.text)) or (found and found[-1].end >= word.end):
                continue
            lead = re.split(r"\d", word.text, maxsplit=1)[0] or (words[n - 1].text if word.gap in _JOINS else "")
            if names_nobody(lead) or (not word.text[0].isdigit() and len(lead) > 3 and _is_no_prefix(lead)):
                continue
            first = n
            while n - first < 2 and self._joins(words, first, random and first == n):
                first -= 1
            tailed = None if random else _TAIL.fullmatch(word.text)
            tail = tailed[2] if tailed else ""
            code = Code(parts, words[first].start, word.end - len(tail), tail)
            if not tail and (letter := _LETTER_APART.match(parts.rest, word.end)):
                code = replace(code, tail=letter[0])
            if first < n and not self._known.has(code.text):
                code = next(
                    (c for k in range(first + 1, n + 1) if self._is_known(c := replace(code, start=words[k].start))),
                    code,
                )
            longer = (Code(parts, code.start, after.end) for after in reversed(words[n + 1 : n + 3]))
            found.append(next((each for each in longer if each.text in self._known.numbers), code))
        return found

    def _is_known(self, code: Code) -> bool:
        return len(code.text) > 2 and self._known.has(code.text)

    def _joins(self, words: Sequence[Word], n: int, random: bool) -> bool:
        """Whether the word before this one is the start of its ID."""
        if words[n].gap not in _JOINS or not (before := words[n - 1].text).isalpha():
            return False
        word = words[n]
        if random:
            return len(before) <= 2
        if not word.text[0].isdigit():
            short = before.isupper() and len(before) <= 5 and not feature_in(before)
            return short and word.gap == "-" and len(self._before[word.text]) == 1
        if before.casefold() in (*_LABELS, *self._prefixes):
            return True
        capitals = before.isupper() and len(before) == 3 and not feature_in(before)
        if (is_filler(before) and not capitals) or (
            n > 1 and any(_has_digit(each.text) for each in words[: n - 1]) and word.gap != "-"
        ):
            return False
        counter = len(re.split(r"\D", word.text)[0]) <= 2
        return (
            len(before) <= 2
            or (len(before) == 3 and not before.istitle())
            or (before.isupper() and len(before) <= 6 and not counter)
        )

    def _settle_links(self) -> None:
        """`2015-03` is one ID, and `BCX0122-2` a whale's second photo."""
        numbers = defaultdict(set)
        for codes in self.codes.values():
            for code in codes[:1]:
                numbers[code.prefix].add(code.digits)
        yearly = {prefix for prefix, each in numbers.items() if all(map(YEAR.fullmatch, each))}
        alone, families = set(), defaultdict(list)
        for codes in self.codes.values():
            for code, after in zip(codes, [*codes[1:], None], strict=False):
                joins = "-._" if self._folders or (code.prefix and code.prefix in yearly) else "-."
                if after and after.start == code.end + 1 and code.parts.text[code.end] in joins and not after.prefix:
                    if self._known.has(code.parts.text[code.start : after.end]):
                        self._join(code, after)
                    elif not (YEAR.fullmatch(after.text) or (self._is_known(code) and code.prefix not in yearly)):
                        families[code.prefix].append((code, after))
                    break
                alone.add(code.text)
        for prefix, pairs in families.items():
            following = defaultdict(list)
            for code, after in pairs:
                following[code.text].append(int(after.digits))
            counted = sum(min(each) <= 2 or id in alone for id, each in following.items())
            short = all(len(code.digits) <= 2 and len(after.digits) >= 3 for code, after in pairs)
            likely = "id" if prefix in yearly or short else "photo" if counted >= 0.8 * len(following) else None
            code, after = pairs[0]
            whole = code.parts.text[code.start : after.end]
            question = Question(
                f"Is the last number in {quoted(whole)} part of the whale's ID, or does it number the photo?",
                "last_number",
                {"id": f"The whale is {whole}", "photo": f"The whale is {code.text}"},
            )
            if self._answer(question, likely) == "id":
                for pair in pairs:
                    self._join(*pair)

    def _join(self, code: Code, after: Code) -> None:
        codes = self.codes[code.parts]
        place = codes.index(code)
        self.codes[code.parts] = [*codes[:place], replace(after, start=code.start), *codes[place + 2 :]]

    def settle_tails(self, chosen: Iterable[Code]) -> dict[Code, Code]:
        """Each ID with the letters after it, where they are part of it."""
        codes = list(dict.fromkeys(chosen))
        whole = {code: code.with_tail() for code in codes if code.tail and self._known.has(code.with_tail().text)}
        lettered = [code for code in codes if code.tail and not _is_a_word(code.tail) and code not in whole]
        letters = defaultdict(set)
        for code in (*lettered, *whole):
            letters[code.prefix].add(code.letter)
        # Among T049A, T049K and T049L, the L is one more letter.
        alphabets = {prefix for prefix, each in letters.items() if len(each - set("ABCDEFLRT")) > 1}
        sides = [code for code in lettered if code.letter in ("L", "R") and code.prefix not in alphabets]
        sided = {code.prefix for code in sides}
        sides += [code for code in lettered if code.tail in ("F", "T") and code.prefix in sided]
        others = sorted(set(lettered) - set(sides), key=lambda code: code.parts.text)
        in_ids = {code.letter for code in whole}
        if sides and self._are_sides(sides, bool(in_ids & {"L", "R"})) == "id":
            whole |= {code: code.with_tail() for code in sides}
        for group in ([c for c in others if c.tail.islower()], [c for c in others if not c.tail.islower()]):
            if group and self._are_photos(group, bool(in_ids - {"L", "R"})) == "id":
                whole |= {code: code.with_tail() for code in group}
        return self._without_sides({code: whole.get(code, code) for code in codes})

    def _without_sides(self, codes: dict[Code, Code]) -> dict[Code, Code]:
        """L0123 and R0123 may be one whale, though L12 alone is one of the pod L."""
        found = {key: (code, side) for key, code in codes.items() if (side := _SIDE_FIRST.match(code.text))}
        found = {key: (code, side) for key, (code, side) in found.items() if not self._known.has(code.text)}
        sides = defaultdict(set)
        for code, side in found.values():
            sides[code.text[side.end() :]].add(side[1].upper())
        spelt = any(len(side) > 1 for each in sides.values() for side in each)
        known = any(self._known.has(id) and len(id) > 2 for id in sides)
        if not (spelt or known or any(len(each) > 1 for each in sides.values())):
            return codes
        code, side = next(iter(found.values()))
        question = _side_question(side[1], code.text, code.text[side.end() :])
        if self._answer(question, "side" if spelt else None) == "id":
            return codes
        return codes | {key: replace(code, start=code.start + side.end()) for key, (code, side) in found.items()}

    def _are_sides(self, codes: list[Code], in_known_ids: bool) -> str | None:
        sides = defaultdict(set)
        for code in codes:
            sides[code.text].add(code.letter)
        paired = any({"L", "R"} <= each for each in sides.values())
        known = any(map(self._known.has, sides))
        likely = None if in_known_ids == (paired or known) else "id" if in_known_ids else "side"
        code = next(code for code in codes if code.letter in ("L", "R"))
        return self._answer(_side_question(code.tail[0], code.with_tail().text, code.text), likely)

    def _are_photos(self, codes: list[Code], in_known_ids: bool) -> str | None:
        """Photos are lettered in small letters from a. Capitals often name a female's calves, as in T049A."""
        counting = all(len(code.tail) == 1 for code in codes) and codes[0].tail.islower()
        counting &= min(code.tail for code in codes) <= "d"
        likely = None if in_known_ids and counting else "id" if in_known_ids else "photo" if counting else None
        code = codes[0]
        whole = code.with_tail().text
        question = Question(
            f"Is the {code.tail.strip('-')} in {quoted(whole)} part of the ID, or does it tell a whale's photos apart?",
            "last_letter",
            {"photo": f"The whale is {code.text}", "id": f"The whale is {whole}"},
        )
        return self._answer(question, likely)

    def _answer(self, question: Question, likely: str | None) -> str | None:
        answer = getattr(self._options, question.option) or likely
        if answer:
            self.settled.append((question, answer))
        else:
            self.open.append(question)
        return answer


def _side_question(letter: str, whole: str, id: str) -> Question:
    side = "left" if letter[0] in "Ll" else "right"
    return Question(
        f"Is the {letter} in {quoted(whole)} the side of the whale, or part of its ID?",
        "l_and_r",
        {"side": f"The {side} side of {id}", "id": f"The whale is {whole}"},
    )


def _is_a_word(tail: str) -> bool:
    """A feature, a whale's name, or such as `copy`."""
    return bool(feature_in(tail) or (len(tail) > 2 and (tail.istitle() or is_filler(tail) or doubt_in(tail))))


def _is_no_prefix(word: str) -> bool:
    return is_filler(word) and word.casefold() not in _LABELS


def _has_digit(text: str) -> bool:
    return any(map(str.isdecimal, text))
