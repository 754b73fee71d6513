"""A sheet's column of IDs. Any text can be an ID, so what people write there instead must not become a whale."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from itertools import islice

from whaledesk._words import listed, quoted
from whaledesk.exchange.sheets.cells.values import NoId, Unreadable, is_blank, read_id, tidy

_DOUBT = r"\?+|poss(?:ibl[ey])?\b\.?|prob(?:abl[ey])?\b\.?|maybe\b|likely\b|uncertain\b|unsure\b"
_DOUBTED = re.compile(rf"\(?(?:{_DOUBT})\)?\s*(.*\d.*)|(.*\d.*?)(?:\s*\((?:{_DOUBT})\)|,?\s+(?:{_DOUBT}))", re.I)
_NO_ID = re.compile(
    r"""(unk|n\.a|n\.?d|n/d)\.?|un(known|identified|matched)\ (calf|adult|animal|individual|mother)|-9{2,}|-1|
    not\ in\ (the\ )?catalog(ue)?|ditto|idem|same(\ as\ above)?|[\W_]+|(sum|totals?|count):?|
    inconnue?|desconocid[oa]|desconhecid[oa]|unbekannt|nouve(au|lle)|nuev[oa]|nov[oa]|pendi?ente|s/[in]|x{2,}|
    (sin|sem|sans|no|n[aã]o|non)[\ _-](id|identifi\w+|asignar|asignad[oa]|c[oó]digo|nombre|nome|nom|attribu[eé]e?)|
    indetermin\w+|see\ (crops?|notes?|comments?)|(poor|bad)\ (quality|photo)|un(usable|matchable)|missing""",
    re.IGNORECASE | re.VERBOSE,
)
_MONTH = "Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec"
_MANGLED = re.compile(rf"\d[.,]\d+E\+\d\d|\d\d?-({_MONTH})")
_EITHER = re.compile(r".*\d\??\s+or\s+.*\d.*", re.IGNORECASE)
_WITH_CALF = re.compile(r".*\d\??\s*(\+|&|\band|\bwith|\bw/)\s*(her )?(calf|escort)", re.IGNORECASE)
_NUMBERED_UNKNOWN = re.compile(r"(unk|unknown|unid|new|temp|calf)[\s_#-]*\d+", re.IGNORECASE)
_DECIMAL = re.compile(r"\d+[.,]\d*[1-9]\d*")
_PLAIN = re.compile(r"[A-Za-z]*[0-9]+")


def read_typed_id(text: str) -> tuple[str, bool]:
    if _PLAIN.fullmatch(text):  # the usual case, quickly
        return text, True
    whole = tidy(text).strip(",; ")  # what is left of a list of one
    if len(whole) > 80:
        return read_id(text)
    if _NO_ID.fullmatch(whole):
        raise NoId(f"There is no whale ID, only {quoted(whole)}. Enter the whale's number.")
    if _MANGLED.fullmatch(whole):
        raise Unreadable(f"{quoted(whole)} is an ID that a spreadsheet took for a number or a date. Type it again.")
    if _EITHER.fullmatch(whole):
        raise Unreadable(f"{quoted(whole)} could be either whale. Choose one, with a ? after it if it is doubtful.")
    if _WITH_CALF.fullmatch(whole):
        raise Unreadable(f"{quoted(whole)} is two animals. Keep only the ID here, and give each its own row.")
    if doubted := _DOUBTED.fullmatch(whole):
        return read_id(doubted[1] or doubted[2])[0], False
    return read_id(text)


def is_id(text: str) -> bool:
    try:
        return bool(read_typed_id(text))
    except Unreadable:
        return False


def shape(id: str) -> str:
    """HW012 and HW7 are written alike."""
    return re.sub(r"\d+", "9", id.rstrip("?"))


def usual_shape(ids: Iterable[str]) -> str | None:
    """The shape of at least half of the IDs, judged on the first thousand."""
    shapes = Counter(shape(id) for id in islice(ids, 1000) if not is_blank(id))
    return next((each for each, count in shapes.most_common(1) if "9" in each and 2 * count >= shapes.total()), None)


def without_points(ids: Collection[str], known: Collection[str]) -> dict[str, str]:
    """R and pandas write 9901 as 9901.0 once its column has a blank. Beside a 9901.1, the point is meant."""
    found = {id: id[:-2] for id in ids if id[-2:] in (".0", ",0") and id[:-2].isdecimal() and id not in known}
    return {} if found and any(map(_DECIMAL.fullmatch, (*ids, *known))) else found


def odd_ids(ids: Iterable[str], heading: str) -> list[str]:
    """Warnings about the IDs that will be imported."""
    distinct = list(ids)
    usual, found = usual_shape(distinct), []
    unusual = [id for id in distinct if not _PLAIN.fullmatch(id)]
    if remarked := [id for id in unusual if usual and re.match(rf"{re.escape(usual)}[\s(*,]", shape(id))]:
        found.append(
            f"{listed(map(quoted, remarked), 5)} in {heading}: the text after the number is part of the ID, and makes "
            "it another whale. If it is only a remark, move it to the notes."
        )
    if unknown := [id for id in filter(_NUMBERED_UNKNOWN.fullmatch, distinct) if shape(id) != usual]:
        found.append(
            f"{listed(map(quoted, unknown), 5)} in {heading}: each will count as one whale, on every date that has it. "
            "If it only stands for no ID, blank it."
        )
    return found
