"""Single cells as people type them: IDs, sexes, ages, features and amounts."""

import math
import re
import unicodedata

from whaledesk._errors import WhaledeskError
from whaledesk._words import listed, quoted


class Unreadable(WhaledeskError):
    """A cell that does not hold what its column should."""


class NoId(Unreadable):
    """A cell that says that the whale was not identified."""


_BLANKS = frozenset(
    [
        "",
        "-",
        "--",
        "–",
        "—",
        ".",
        "?",
        "??",
        "???",
        "na",
        "n/a",
        "n.a.",
        "#n/a",
        "<na>",
        "nan",
        "null",
        "none",
        "unknown",
    ]
)
# Used as IDs, these would make one whale out of every animal that nobody recognised.
_PLACEHOLDERS = re.compile(
    r"unk|unid\w*|un(matched|marked|known|assigned|named|catalog(u?ed)?|determined|defined|resolved)( whale| id)?|"
    r"not?[ _-]?(id|id'?d|identified|identifiable|matched|match|fluke|photo|name|assigned|known|available)|"
    r"new([ _-](whale|id|animal|individual))?|tb[adc]|to be (determined|assigned|matched)|"
    r"pending|calf|(sub|grand )?total",
    re.IGNORECASE,
)
_WRAPPED = re.compile(r'="(.*)"')
_SPREADSHEET_ERROR = re.compile(r"#(REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!)")

_UNDETERMINED = (
    "u", "unk", "und", "undetermined", "nd", "n d", "indet", "indetermine", "indeterminado", "indeterminada", "inconnu",
    "desconocido", "desconocida", "desconhecido", "desconhecida",
)  # fmt: skip
_SEXES = {
    "female": ("f", "female", "fem", "♀", "femelle", "hembra", "h", "femea", "femenino", "feminino"),
    "male": ("m", "male", "♂", "macho", "masculino"),
    None: (*_UNDETERMINED, "x", "i", "d"),
}
_AGES = {
    "calf": (
        "c",
        "calf",
        "calves",
        "yoy",
        "young of year",
        "young of the year",
        "neonate",
        "newborn",
        "calf of year",
        "calf of the year",
        "baleineau",
        "cria",
        "ballenato",
        "filhote",
        "veau",
        "neonato",
        "nouveau ne",
    ),
    "juvenile": (
        "j",
        "juv",
        "juvenile",
        "yearling",
        "subadult",
        "sub adult",
        "immature",
        "juvenil",
        "subadulto",
        "subadulte",
        "jovem",
        "joven",
        "jeune",
        "inmaduro",
        "imaturo",
    ),
    "adult": (
        "a",
        "ad",
        "adult",
        "adulte",
        "adulto",
        "mature",
        "mother",
        "cow",
        "escort",
        "adulta",
        "madre",
        "mae",
        "mere",
        "escolta",
        "escorte",
    ),
    None: _UNDETERMINED,
}
_FEATURES = {
    "fluke": (
        "fluke",
        "flukes",
        "tail",
        "tail fluke",
        "tail flukes",
        "tf",
        "fl",
        "cola",
        "cauda",
        "caudal",
        "caudale",
        "aleta caudal",
        "nadadeira caudal",
        "queue",
    ),
    "left dorsal": (
        "left dorsal",
        "left dorsal fin",
        "ld",
        "ldf",
        "left",
        "izquierdo",
        "izquierda",
        "esquerdo",
        "esquerda",
        "gauche",
    ),
    "right dorsal": (
        "right dorsal",
        "right dorsal fin",
        "rd",
        "rdf",
        "right",
        "derecho",
        "derecha",
        "direito",
        "direita",
        "droit",
        "droite",
    ),
    "genotype": ("genotype", "genetic", "biopsy", "dna", "microsatellite", "microsatellites", "ms"),
}


def is_blank(text: str) -> bool:
    return len(text) < 8 and text.casefold() in _BLANKS


def plain_words(text: str) -> str:
    """Lower case without accents or punctuation, for comparing names."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+|[♀♂]", letters.casefold()))


def tidy(text: str) -> str:
    """One spelling for text that looks the same: composed accents, single spaces, nothing invisible."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", re.sub("[\u200b\u200e\u200f\u2060\u00ad]", "", text))
    return " ".join(text.split())


def narrow(text: str) -> str:
    """Full-width digits and signs, as East Asian keyboards type them, in their usual forms."""
    return text if text.isascii() else re.sub("[\uff01-\uff5e]", lambda wide: chr(ord(wide[0]) - 0xFEE0), text)


def read_label(text: str) -> str | None:
    return None if is_blank(text) else tidy(text) or None


def read_id(text: str) -> tuple[str, bool]:
    """A whale's ID as typed, and whether it is certain: a question mark after it says not."""
    whole = tidy(text)
    number = whole.rstrip("? ")
    if wrapped := _WRAPPED.fullmatch(number):  # the usual way to keep leading zeros from Excel
        number = wrapped[1]
    if is_blank(number) or _PLACEHOLDERS.fullmatch(number) or _SPREADSHEET_ERROR.fullmatch(whole):
        raise NoId(f"There is no whale ID{f', only {quoted(whole)}' if whole else ''}. Enter the whale's number.")
    return number, not whole.endswith("?")


def read_sex(text: str) -> str | None:
    return _choice(text, _SEXES, "a sex")


def read_age_class(text: str) -> str | None:
    return _choice(text, _AGES, "an age class")


def read_feature(text: str) -> str | None:
    return _choice(text, _FEATURES, "a feature")


def read_amount(text: str) -> float | None:
    """A number that is zero or more, with a decimal point or comma."""
    if is_blank(text):
        return None
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        raise Unreadable(f"{quoted(text)} could be thousands or a decimal. Write it without the comma.")
    try:
        amount = float(narrow(text).replace(",", ".").replace("_", "x"))
    except ValueError:
        amount = math.nan
    if not 0 <= amount < math.inf:
        raise Unreadable(f"{quoted(text)} is not a number of zero or more. Write it like 6.5.")
    return amount


def read_hours(text: str) -> float | None:
    """Decimal hours, or hours and minutes as 6:30 or 6 h 30."""
    clock = re.fullmatch(r"(\d+)\s*[:h]\s*(?:([0-5]?\d)\s*(?::\d\d|min|m)?)?", text, re.IGNORECASE)
    return int(clock[1]) + int(clock[2] or 0) / 60 if clock else read_amount(text)


def _choice(text: str, spellings: dict, what: str) -> str | None:
    if is_blank(text) or text == "-1":
        return None
    words = plain_words(text)
    for value, known in spellings.items():
        if words in known and "?" not in text:
            return value
    raise Unreadable(f"{quoted(text)} is not {what}. Use {listed(filter(None, spellings), joiner='or')}.")
