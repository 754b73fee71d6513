"""Dates and times as people type them. A date keeps its precision, and local time is never shifted."""

import datetime
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from whaledesk._words import quoted
from whaledesk.exchange.sheets.cells.values import Unreadable, is_blank, narrow, plain_words

Order = Literal["dmy", "mdy", "ymd"]

EARLIEST_YEAR = 1800
_LOADED_IN = datetime.date.today().year

# English, French, Spanish, Portuguese, German and Dutch, without accents.
_MONTHS = (
    "january janvier enero janeiro januar januari",
    "february fevrier febrero fevereiro februar februari",
    "march mars marzo marco marz maart mrz mrt",
    "april avril abril",
    "may mai mayo maio mei",
    "june juin junio junho juni",
    "july juillet julio julho juli",
    "august aout agosto augustus",
    "september septembre septiembre setembro setiembre",
    "october octobre octubre outubro oktober",
    "november novembre noviembre novembro",
    "december decembre diciembre dezembro dezember",
)
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_WEEKDAY = re.compile(
    r"^((mon|tue|wed|thu|fri|sat|sun)[a-z]*|(lun|mar|mercre|jeu|vendre|same)di|dimanche|lunes|martes|mi[eé]rcoles|"
    r"jueves|viernes|s[aá]bado|domingo|(segunda|ter[cç]a|quarta|quinta|sexta)(-feira)?)\b",
    re.IGNORECASE,
)
# No year starts with a day and a month, so eight digits can be told from 20150324.
_RUN_TOGETHER = re.compile(r"^(?!(?:18|19|20)\d\d[01]\d[0-3]\d$)(\d\d?)(\d\d)((?:19|20)\d\d)$")
_CLOCK = r"(\d{1,2})[:h](\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*(?:([ap])\.?\s?m\.?)?\s*(z|utc|gmt|[+-]\d\d(?::?\d\d)?)?"
_TIME = re.compile(_CLOCK, re.IGNORECASE)
_TIME_AFTER_DATE = re.compile(rf"(?:(?<=\d)T|,?\s+(?:(?:at|à|às|a\s+las)\s+)?)({_CLOCK})$", re.IGNORECASE)
_ISO = re.compile(r"([0-9]{4})-([0-9]{2})-([0-9]{2})")
_ORDERED = re.compile(r"([0-9]{1,2})[-/.]([0-9]{1,2})[-/.]([0-9]{4})")
_ORDINAL = re.compile(r"((?:19|20)\d\d)[-/_ ]?([0-3]\d\d)")
# What databases write for a part of a date that is not known.
_UNKNOWN_PART = re.compile(r"-(1|9+)(\.0*)?|99|unk|x+|nd", re.IGNORECASE)
_SERIAL = re.compile(r"(\d{5})(?:[.,](\d+))?")
_SERIAL_ZERO = datetime.date(1899, 12, 30)


@dataclass(frozen=True)
class When:
    """`form` is how the date was written, for judging which of several columns to trust."""

    date: str
    time: str | None = None
    form: Literal["plain", "ordered", "short year", "serial"] = "plain"


class NeedsOrder(Unreadable):
    """A date that means one thing with the day first and another with the month first."""


def read_date(text: str, order: Order | None = None) -> When:
    if iso := _ISO.fullmatch(text):  # the usual case, quickly
        return When(compose(text, int(iso[1]), int(iso[2]), int(iso[3])))
    if ordered := _ORDERED.fullmatch(text):  # and the next most usual
        return When(_in_order(text, int(ordered[1]), int(ordered[2]), int(ordered[3]), order), None, "ordered")
    if is_blank(text) or _UNKNOWN_PART.fullmatch(text):
        raise Unreadable("There is no date. Enter at least the year.")
    if serial := _SERIAL.fullmatch(text):
        return _from_serial(text, int(serial[1]), float(f"0.{serial[2] or 0}"))
    if ordinal := _ORDINAL.fullmatch(text):
        return read_day_of_year(ordinal[1], ordinal[2])
    if re.fullmatch(r"\d{4}[.,][1-9]", text):
        raise Unreadable(f"{quoted(text)} could be a month or a share of a year. Write a month as 2015-03.")
    time, written = None, _RUN_TOGETHER.sub(r"\1/\2/\3", text)
    if clock := _TIME_AFTER_DATE.search(text):
        time, written = read_time(clock[1]), text[: clock.start()]
    written = re.sub(r"(?:^|(?<=[-/._]))-1(?=[-/._]|$)", "00", written)  # 2022--1--1 is no day of January
    written = re.sub(
        r"(?<=\d)(st|nd|rd|th|er)\b|[年月日]|\b(of|del?)\b|(?<=\d)[º°]", " ", _WEEKDAY.sub("", written), flags=re.I
    )
    parts = re.findall(r"[0-9]+|[^\W\d_]+", plain_words(re.sub(r"\?\?|\bxx\b", "00", written, flags=re.I)))
    if "?" in written.replace("??", "") or re.search(r"[<>~]", written) or max(map(len, parts), default=0) > 12:
        parts = []
    if len(parts) == 1 and len(parts[0]) == 8 and parts[0].isdigit():
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    words = [part for part in parts if not part.isdigit()]
    numbers = [part for part in parts if part.isdigit()]
    # A lone x is likelier to stand for an unknown part than for October.
    if len(words) == 1 and (month := _month_named(words[0])) and len(numbers) > (words[0] == "x"):
        year, day = _around_month(text, numbers[::-1] if order == "ymd" and len(numbers[0]) == 2 else numbers)
        return When(compose(text, _year(year), month, day), time, "plain" if len(year) == 4 else "short year")
    if words or not 1 <= len(numbers) <= 3:
        raise _not_a_date(text)
    if len(numbers[0]) == 4:
        if len(numbers) == 2 and int(numbers[1]) == (int(numbers[0]) + 1) % 100 and "/" in text:
            raise Unreadable(f"{quoted(text)} could be a month or a season of two years. Write a month as 2010-11.")
        return When(compose(text, *[*map(int, numbers), 0, 0][:3]), time)
    if len(numbers) == 2 and len(numbers[1]) == 4:
        return When(compose(text, int(numbers[1]), int(numbers[0]), 0), time)
    if len(numbers) != 3 or len(numbers[2]) not in (2, 4):
        raise _not_a_date(text)
    if order == "ymd" and len(numbers[0]) == 2:
        return When(compose(text, _year(numbers[0]), int(numbers[1]), int(numbers[2])), time, "short year")
    form: Literal["ordered", "short year"] = "ordered" if len(numbers[2]) == 4 else "short year"
    return When(_in_order(text, int(numbers[0]), int(numbers[1]), _year(numbers[2]), order), time, form)


def read_day_of_year(year: str, day: str) -> When:
    first, count = read_date_parts(year, "", ""), 0 if _is_unknown(day, 99) else _whole(re.sub(r"\.\d+$", "", day))
    if count == 0:
        return first
    date = datetime.date(int(first.date), 1, 1) + datetime.timedelta(days=(count or 0) - 1)
    if date.year != int(first.date):
        raise Unreadable(f"{quoted(day)} is not a day of {first.date}. Count from 1 January, which is 1.")
    return When(compose(f"{year}-{day}", date.year, date.month, date.day), None, first.form)


def read_date_parts(year: str, month: str, day: str) -> When:
    """A date from three columns. A blank, 0 or -1 for the day or month only makes it less precise."""
    text = "-".join(part or "?" for part in (year, month, day))
    if _is_unknown(year, 99):
        raise Unreadable("There is no year. Enter at least the year.")
    numbers = [_whole(year), *(0 if _is_unknown(part) else _whole(part) for part in (month, day))]
    if numbers[1] is None:
        numbers[1] = _month_named(plain_words(month))
    if numbers[0] is None or numbers[1] is None or numbers[2] is None:
        raise _not_a_date(text)
    short = numbers[0] < 100 and len(year) <= 2
    full_year = _year(f"{numbers[0]:02d}") if short else numbers[0]
    return When(compose(text, full_year, numbers[1], numbers[2]), None, "short year" if short else "plain")


def _is_unknown(part: str, real: int | None = None) -> bool:
    """`real` is a number that marks an unknown day or month, but is a true year or day of the year."""
    return is_blank(part) or (part != str(real) and bool(_UNKNOWN_PART.fullmatch(part)))


def read_time(text: str) -> str | None:
    """HH:MM or HH:MM:SS, followed by the offset from UTC if one was written."""
    if is_blank(text) or text == "-1":
        return None
    if re.fullmatch(r"0[.,]\d{3,}", text):  # a spreadsheet's share of a day
        return _clock(float(text.replace(",", ".")))
    plain = re.sub(r"^(\d{3,4})\.0$", r"\1", text)  # as pandas writes 915
    plain = re.sub(r"^(\d{1,2})(?:(?=\s*[ap]\.?m)|\s*h$)", r"\1:00", plain, flags=re.IGNORECASE)
    plain = re.sub(r"^(?!0\.)(\d{1,2})\.?(\d\d)$", r"\1:\2", re.sub(r"^(\d\d)(\d\d)(\d\d)$", r"\1:\2:\3", plain))
    match = _TIME.fullmatch(re.sub(r"^\d{4}-\d\d-\d\d[ T]", "", plain))
    if match:
        hour, minute, second = (int(part or 0) for part in match.groups()[:3])
        if match[4] and 1 <= hour <= 12:
            hour = hour % 12 + 12 * (match[4].lower() == "p")
        if hour < 24 and minute < 60 and second < 60:
            zone = "Z" if (match[5] or "").isalpha() else match[5] or ""
            return f"{hour:02d}:{minute:02d}{f':{second:02d}' if second else ''}{zone}"
    raise Unreadable(f"{quoted(text)} is not a time. Write it like 14:30.")


def compose(text: str, year: int, month: int, day: int) -> str:
    """ISO text for a real date that is not in the future. Zero means unknown."""
    try:
        earliest = datetime.date(year, month or 1, day or 1)
    except (ValueError, OverflowError):
        raise Unreadable(f"{quoted(text)} is not a day in the calendar. Correct the date.") from None
    if day and not month:
        raise Unreadable(f"{quoted(text)} has a day but no month. Add the month, or give only the year.")
    if -1 <= (earliest - _SERIAL_ZERO).days <= 2 and day:
        raise Unreadable(f"{quoted(text)} is what a spreadsheet shows for an empty date. Enter the real one.")
    if year < EARLIEST_YEAR:
        raise Unreadable(f"{quoted(text)} is before {EARLIEST_YEAR}. Correct the year.")
    # Tomorrow passes: a ship's log can be a day ahead of a laptop set to home time.
    if year >= _LOADED_IN and earliest > datetime.date.today() + datetime.timedelta(days=1):
        raise Unreadable(f"{quoted(text)} is in the future. Correct the date, or this computer's clock.")
    return earliest.isoformat()[: 10 if day else 7 if month else 4]


def agree(one: str | None, other: str | None, slack: int = 1) -> bool:
    """Whether two ISO dates can be one day. A camera that was left on home time is a day out."""
    if not (one and other) or one.startswith(other) or other.startswith(one):
        return True
    if min(len(one), len(other)) < 10:
        return False
    return abs(datetime.date.fromisoformat(one) - datetime.date.fromisoformat(other)).days <= slack


def order_evidence(texts: Iterable[str]) -> tuple[dict[Order, str], str | None]:
    """For each order, a date that only it can read; and a date that depends on the order."""
    proof: dict[Order, str] = {}
    doubtful = None
    for text in texts:
        if _ISO.fullmatch(text):
            continue
        try:
            read_date(text)
            continue
        except NeedsOrder:
            doubtful = doubtful or text
        except Unreadable:
            continue
        first, second = (int(part) for part in re.findall(r"\d+", _RUN_TOGETHER.sub(r"\1/\2", text))[:2])
        if 12 < first <= 31 and 1 <= second <= 12:
            proof.setdefault("dmy", text)
        elif 12 < second <= 31 and 1 <= first <= 12:
            proof.setdefault("mdy", text)
    return proof, doubtful


def _in_order(text: str, first: int, second: int, year: int, order: Order | None) -> str:
    if order in (None, "ymd") and first != second:
        if 0 in (first, second) and max(first, second) <= 12:
            return compose(text, year, max(first, second), 0)  # only the month can stand alone
        if min(first, second) > 12 or max(first, second) > 31:
            raise Unreadable(f"{quoted(text)} is not a day in the calendar. Correct the date.")
        raise NeedsOrder(
            f"{quoted(text)} does not say whether the day or the month is first. Write it like 2015-03-24."
        )
    day, month = (second, first) if order == "mdy" else (first, second)
    if month > 12 and 0 < day <= 12:
        first_part = "month" if order == "mdy" else "day"
        raise Unreadable(f"{quoted(text)} is not a date with the {first_part} first, as the others are. Correct it.")
    return compose(text, year, month, day)


def _around_month(text: str, numbers: list[str]) -> tuple[str, int]:
    """The year and the day beside a month's name."""
    if len(numbers) == 1 and len(numbers[0]) == 4:
        return numbers[0], 0
    if len(numbers) == 2 and len(numbers[0]) == 4:
        return numbers[0], int(numbers[1])
    if len(numbers) == 2 and len(numbers[1]) in (2, 4):
        return numbers[1], int(numbers[0])
    raise Unreadable(f"{quoted(text)} does not show a year. Write it like 2015-03-24.")


def _year(digits: str) -> int:
    """Two digits are the latest such year that is not in the future."""
    this_year = datetime.date.today().year
    return int(digits) if len(digits) != 2 else this_year - (this_year - int(digits)) % 100


def _month_named(word: str) -> int | None:
    if word in _ROMAN:
        return _ROMAN.index(word) + 1
    months = {n for n, names in enumerate(_MONTHS, 1) if any(name.startswith(word) for name in names.split())}
    return months.pop() if len(word) >= 3 and len(months) == 1 else None


def _from_serial(text: str, days: int, share: float) -> When:
    date = _SERIAL_ZERO + datetime.timedelta(days=days)
    return When(compose(text, date.year, date.month, date.day), _clock(share) if share else None, "serial")


def _clock(share: float) -> str:
    seconds = min(round(share * 86400), 86399)
    clock = f"{seconds // 3600:02d}:{seconds // 60 % 60:02d}"
    return f"{clock}:{seconds % 60:02d}" if seconds % 60 else clock


def _whole(text: str) -> int | None:
    match = re.fullmatch(r"([0-9]{1,4})(?:[.,]0*)?", narrow(text))
    return int(match[1]) if match else None


def _not_a_date(text: str) -> Unreadable:
    return Unreadable(f"{quoted(text)} is not a date. Write it like 2015-03-24.")
