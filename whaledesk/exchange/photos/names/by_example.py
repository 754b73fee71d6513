"""Finding IDs that are written like one that the user points to."""

import re
from collections.abc import Sequence

from whaledesk.exchange.photos.names.choosing import Choice, leading_words
from whaledesk.exchange.photos.names.codes import Code
from whaledesk.exchange.photos.names.parts import Parts, is_filler
from whaledesk.exchange.sheets.cells.values import tidy

_LETTER = r"[^\W\d_]"


def choose_like(names: Sequence[Parts], examples: Sequence[str]) -> Choice:
    """A name that fits an example closely goes by that one, before any that it fits loosely."""
    choice = Choice()
    forms = [_Form(tidy(example), names) for example in examples if re.search(r"[^\W_]", example)]
    for parts in names:
        found = (form.find(parts, closeness) for closeness in range(3) for form in forms)
        if codes := next(filter(None, found), None):
            if len(codes) > 1:
                choice.several.add(parts)
            else:
                choice.ids[parts] = codes[0]
    return choice


class _Form:
    def __init__(self, example: str, names: Sequence[Parts]) -> None:
        self._numbered = bool(re.search(r"\d", example))
        self._patterns = [re.compile(_pattern(example, closeness), re.IGNORECASE) for closeness in range(3)]
        whole = re.compile(rf"(?<!\d){re.escape(example)}(?!\d)", re.IGNORECASE)
        home = next((parts for parts in names if whole.search(parts.rest)), None)
        # What looked like a date or a camera's counter is an ID, if the user says so.
        self._raw = home is None and any(whole.search(parts.text) for parts in names)
        home = home or next((parts for parts in names if whole.search(parts.text)), None)
        self._leading = home is None or leading_words(home).casefold() == example.casefold()
        self._prefix = re.split(r"\d", example)[0].casefold() if self._numbered else ""
        found = [each[0].casefold() for each in self._matches(home, 0)] if home else []
        self._place = found.index(example.casefold()) if example.casefold() in found else 0

    def _matches(self, parts: Parts, closeness: int) -> list[re.Match[str]]:
        found = self._patterns[closeness].finditer(parts.text if self._raw else parts.rest)
        return [each for each in found if self._numbered or not is_filler(each[0])]

    def find(self, parts: Parts, closeness: int) -> list[Code]:
        """More than one, where the name has two whales."""
        if not self._numbered and self._leading:
            words = leading_words(parts) if closeness else ""
            return [Code(parts, start := parts.rest.index(words), start + len(words))] if words else []
        found = self._matches(parts, closeness)
        own = {
            each[0].casefold(): each for each in found if self._prefix and each[0].casefold().startswith(self._prefix)
        }
        chosen = list(own.values()) or found[self._place : self._place + 1]
        tails = (re.match(rf"{_LETTER}*", parts.text[each.end() :]) for each in chosen)
        return [Code(parts, *each.span(), tail[0] if tail else "") for each, tail in zip(chosen, tails, strict=True)]


def _pattern(example: str, closeness: int) -> str:
    """At 0 every run is as long as in the example. At 1 the letters are the same, and at 2 only the order of runs."""
    if not re.search(r"\d", example):
        return rf"(?<![^\W_]){_LETTER}{{2,}}(?![^\W_])"
    pieces = []
    for word in re.findall(r"[^\W_]+|[\W_]+", example):
        runs = re.findall(rf"\d+|{_LETTER}+", word)
        if not runs:
            pieces.append(re.escape(word) if closeness == 0 else "[-_ .]")
        elif re.fullmatch(r"[0-9a-f]{6,}", word) and len(runs) > 2:
            pieces.append(f"[0-9a-f]{{{len(word)}}}")
        else:
            pieces += [_run(run, closeness) for run in runs]
    # Where the example ends in letters, other IDs may have none.
    if (tail := re.search(rf"(?<=\d){_LETTER}+$", example)) and not pieces[-1].startswith("[0-9a-f]"):
        pieces[-1] = rf"(?:{_LETTER}{{1,{max(len(tail[0]), 2)}}}(?!{_LETTER}))?"
    return (r"(?<!\d)" if example[0].isdigit() else r"(?<![^\W_])") + "".join(pieces) + r"(?!\d)"


def _run(run: str, closeness: int) -> str:
    if run.isdigit():
        return rf"\d{{{len(run)}}}" if closeness == 0 else r"\d+"
    return (rf"{_LETTER}{{{len(run)}}}", re.escape(run), rf"{_LETTER}+")[closeness]
