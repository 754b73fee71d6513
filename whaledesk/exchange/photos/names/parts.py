"""What one name shows by itself: a date, a camera's counter, the marks of a copy, a feature, and the words left."""

import re
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

from whaledesk.exchange.sheets.cells.values import Unreadable, narrow, plain_words, read_feature, tidy

# Stands in for each character of a part that has been recognised. No file's name can hold it.
TAKEN = "\0"

_START, _END = r"(?<![^\W_])", r"(?![^\W_])"
_YEAR, _MONTH, _DAY = r"(?:19|20)\d\d", r"(?:0[1-9]|1[0-2])", r"(?:0[1-9]|[12]\d|3[01])"
_MONTH_NAME = (
    r"(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sept?(?:ember)?|oct(?:ober)?|"
    r"nov(?:ember)?|dec(?:ember)?|ene|abr|ago|dic|fev|mai|set|out|dez)"
)
_CLOCK = r"(?:(?:[-_ T]| at )?(?:[01]\d|2[0-3])(?P<c>[-_.:h]?)[0-5]\d(?:(?P=c)|m)[0-5]\ds?(?:\d{3})?)?"
_DATES = [
    re.compile(rf"{_START}(?P<date>{form}){_CLOCK}(?!\d)", re.IGNORECASE)
    for form in (
        rf"{_YEAR}(?P<s>[-_. ]){_MONTH}(?P=s){_DAY}|{_YEAR}(?P<t>[-.])\d\d?(?P=t)\d\d?|{_YEAR}{_MONTH}{_DAY}",
        rf"[0-3]?\d(?P<s>[-_.])[0-3]?\d(?P=s){_YEAR}|{_DAY}{_DAY}{_YEAR}",
        rf"{_YEAR}[-_ ]?{_MONTH_NAME}[-_ ]?[0-3]?\d|[0-3]?\d(?P<s>[-_ ]?){_MONTH_NAME}(?P=s)(?:{_YEAR}|\d\d)|"
        rf"(?-i:(?![A-Z]{{3}}\d)){_MONTH_NAME}(?:[-_ ][0-3]?\d,?[-_ ]|[-_ ]?){_YEAR}",
    )
]
_CAMERA = re.compile(
    rf"""{_START}(?:
        (?:img|pxl|vid|mvimg|dji)[-_]?\d{{8}}(?:[-_]?(?:wa)?\d{{4,9}})*|wa\d{{4}}|
        (?:img[pe]?|dsc[nf_]?|gopr|dji|pict|cimg|mvi|crw|hpim|kif)[-_\ ]?e?\d+(?:[-_\ ]\d\d?(?![\d._-]))?|
        (?<=_)(?:mg|igp|dsf)_?\d{{4}}|
        (?-i:P[1-9A-C]\d{{6}}|G[0HX]\d{{6}}|SAM_\d{{4}}|\d[A-Z][A-Z\d][A-Z_]\d{{4}}|\d\d[A-Z\d]A\d{{4}})|
        (?-i:(?<=^_)[A-Z\d]{{2}}[A-Z\d_]\d{{4}})|dcim|\d{{3}}_?(?:canon|nikon|msdcf|olymp|pana|fuji|gopro|apple|media)|
        \d{{3}}(?:eos|n[cd][dz_\d])\w{{0,2}}|[0-9a-f]{{8}}(?:-[0-9a-f]{{4}}){{3}}-[0-9a-f]{{12}}|[0-9a-f]{{32,64}}
    )(?!\d)""",
    re.IGNORECASE | re.VERBOSE,
)
# What numbers a picture or an outing, and never a whale.
_OTHER_THING = (
    r"image[mn]?|photo|foto|pic|picture|scan|slide|frame|roll|film|file|untitled|screenshot|shot|page|figure|enc|"
    r"encounter|sighting|group|trip|survey|cruise|card|camera|disk|batch|folder|season|crop|edit|version|copy|copia|"
    r"cópia|copie|kopie"
)
_SHORT_THING = r"neg|fig|day|dia|leg|cam|cd|dvd|box|map"  # before a long number, these may start an ID
_ASIDE = re.compile(
    rf"{_START}(?:(?:{_OTHER_THING})[-_ #]?\d+[a-z]?|(?:{_SHORT_THING})[-_ #]?\d\d?|copy of|copia de|copie de|"
    rf"(?<=.{{4}})[vq]\d){_END}|\([1-9]\d?\)",
    re.IGNORECASE,
)
_FILLER = re.compile(
    rf"(?:{_OTHER_THING}|day|map|best|good|final|cropped|edited|enhanced|nr|thumb|original|raw|jpe?g|tiff?|misc|"
    r"other|catalog|catalogue|archive|backup|export|new|to|sort|sorted|unsorted|done|matched|whatsapp|at|of|"
    r"and|with|whale|humpback|id|individual|fin|side|boat|logo|cover|title|sunset|test)s?"
)
_QUALITIES = ("old", "small", "large", "the")  # alone they are no name, but Old Timer is one
_NOBODY = re.compile(r"unk|unknowns?|unid\w*|unmatched|noid|nomatch|temp|tmp|tbd|pending|desconocid[oa]|inconnue?")
_DOUBT = re.compile(r"maybe|poss|possibl[ey]|prob|probabl[ey]|likely|unsure|uncertain|not|or|vs")
_KIN = re.compile(r"calf|calves|escort|cria|ballenato|filhote|baleineau")
_DORSAL = ("dorsal", "dorsals", "dorsale", "df")
_SIDES = {
    **dict.fromkeys(("l", "lhs", "lt", "ls", "izq", "esq"), "left dorsal"),
    **dict.fromkeys(("r", "rhs", "rt", "rs", "der", "dcha"), "right dorsal"),
}
SIDELESS = "dorsal"
# A species, a name such as Left Hook, a camera's counter such as R5_1234, and a code that a program made.
_NO_FEATURE = re.compile(
    r"right[-_ ]?whales?|(?-i:(?:Left|Right) (?!Dorsal|Side|Fin\b|Fl|Copy|Best|Crop)[A-Z][a-z]+)|"
    rf"{_START}(?:[a-z]{{1,2}}\d[\d_]{{2,}}|(?=[a-f]*\d)[0-9a-f]{{6,}}){_END}",
    re.IGNORECASE,
)


@dataclass(frozen=True, slots=True)
class Word:
    """`gap` is what parts it from the word before."""

    text: str
    start: int
    end: int
    gap: str


@dataclass(frozen=True, slots=True)
class Parts:
    """`rest` is `text` with every recognised part `TAKEN`. `date` is as it was written."""

    text: str
    rest: str
    words: tuple[Word, ...]
    date: str | None
    from_camera: bool


@lru_cache(maxsize=2**16)
def parts_of(name: str) -> Parts:
    text = narrow(tidy(name))
    rest, cameras = _CAMERA.subn(_taken, text)
    date = None
    for form in _DATES:
        if found := form.search(rest):
            date, rest = date or found["date"], form.sub(_taken, rest)
    rest = _ASIDE.sub(_taken, rest)
    words, end = list[Word](), 0
    for found in re.finditer(r"[^\W_]+(?:['’][^\W\d_]+)?", rest):
        words.append(Word(found[0], found.start(), found.end(), rest[end : found.start()] if words else TAKEN))
        end = found.end()
    return Parts(text, rest, tuple(words), date, bool(cameras))


def _taken(found: re.Match[str]) -> str:
    return TAKEN * len(found[0])


def letter_runs(text: str) -> list[str]:
    """The words of `LeftDorsal2`, as of `left_dorsal_2`."""
    return re.findall(r"[^\W\d_]+", plain_words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)))


@lru_cache(maxsize=4096)
def feature_in(text: str, *, letters: bool = False) -> str | None:
    """The feature that some words name, or `SIDELESS`. With `letters`, L and R name sides."""
    words = letter_runs(_NO_FEATURE.sub(" ", text))
    found = {_feature_of(word) for word in words if letters or len(word) > 1} - {None}
    if "fluke" in found:  # a left fluke is the left half of one
        return "fluke"
    sides = found - {SIDELESS}
    return sides.pop() if len(sides) == 1 else SIDELESS if found else None


def _feature_of(word: str) -> str | None:
    if word in _DORSAL:
        return SIDELESS
    with suppress(Unreadable):
        feature = _SIDES.get(word) or read_feature(re.sub(r"(?<=left)(dorsal|side)|(?<=right)(dorsal|side)", "", word))
        return None if feature == "genotype" else feature
    return None


def is_filler(word: str) -> bool:
    """Whether a word says something of the picture, and so is neither a whale's name nor the start of an ID."""
    folded = word.casefold()
    return (len(word) > 2 or not word.isupper()) and bool(
        _FILLER.fullmatch(folded) or _NOBODY.fullmatch(folded) or _KIN.fullmatch(folded) or feature_in(word)
    )


def can_be_a_name(words: str) -> bool:
    return len(words) > 1 and words.casefold() not in _QUALITIES


def names_nobody(word: str) -> bool:
    return bool(_NOBODY.fullmatch(word.casefold())) or word.casefold() in ("new", "calf")


def doubt_in(text: str) -> str | None:
    """Why the words beside an ID leave it open that the photo shows another whale."""
    words = letter_runs(text)
    if any(map(_KIN.fullmatch, words)):
        return "It may show the calf or the escort."
    return "The ID is doubtful." if "?" in text or any(map(_DOUBT.fullmatch, words)) else None
