"""The manual's pages, their sections, and searching them."""

import posixpath
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from whaledesk._errors import WhaledeskError
from whaledesk._resources import bundled

CONTENTS = "index.md"

_LISTED = re.compile(r"^\| *\[(.+?)\]\((\S+?\.md)\)", re.MULTILINE)
_HEADING_OR_CODE = re.compile(r"^```.*?^```|^#+ ([^\n]+)", re.MULTILINE | re.DOTALL)
_MARKUP = re.compile(r"!\[[^]]*\]\([^)]*\)|\]\([^)]*\)|[*`[]|^\|[-| :]+$", re.MULTILINE)


@dataclass(frozen=True)
class Section:
    heading: str
    anchor: str
    text: str


@dataclass(frozen=True)
class Page:
    """`name` is its path from docs/manual/."""

    name: str
    title: str
    markdown: str

    @property
    def sections(self) -> list[Section]:
        found = [match for match in _HEADING_OR_CODE.finditer(self.markdown) if match[1]]
        headings = [_plain(match[1]) for match in found]
        ends = [after.start() for _, after in pairwise(found)] + [len(self.markdown)]
        return [
            Section(heading, anchor, _plain(self.markdown[match.end() : end]))
            for match, heading, anchor, end in zip(found, headings, anchors(headings), ends, strict=False)
        ]


@dataclass(frozen=True)
class Hit:
    page: Page
    section: Section
    excerpt: str


def folder() -> Path:
    return bundled("docs") / "manual"


def read_pages() -> list[Page]:
    """The contents, then the pages that its tables list, then any in the folder that they leave out."""
    try:
        titles = {CONTENTS: "Contents"} | {name: title for title, name in _LISTED.findall(_read(CONTENTS))}
        for name in sorted(file.relative_to(folder()).as_posix() for file in folder().rglob("*.md")):
            if name not in titles:
                titles[name] = _read(name).partition("\n")[0].lstrip("# ")
        return [Page(name, title, _read(name)) for name, title in titles.items()]
    except OSError as error:
        raise WhaledeskError(f"The manual cannot be read ({error}). Install whaledesk again.") from error


def linked_page(page: str, path: str) -> str:
    """The name of the page that a link on `page` leads to. The commands and the library lie beside the folder."""
    if not path:
        return page
    return posixpath.normpath(posixpath.join(posixpath.dirname(page), path)).removeprefix("../manual/")


def anchors(headings: Sequence[str]) -> Iterator[str]:
    """As GitHub makes them, so that a link works both there and here."""
    slugs = [re.sub(r"[^\w\- ]", "", heading.strip().lower()).replace(" ", "-") for heading in headings]
    for n, slug in enumerate(slugs):
        earlier = slugs[:n].count(slug)
        yield f"{slug}-{earlier}" if earlier else slug


def search(pages: Sequence[Page], query: str) -> list[Hit]:
    """The sections that have every word: first those with one in the heading, then those that have them most."""
    words, found = query.lower().split(), []
    for page in pages if words else ():
        for section in page.sections if page.name != CONTENTS else ():
            heading, text = section.heading.lower(), section.text.lower()
            if all(word in heading or word in text for word in words):
                rank = -sum(word in heading for word in words), -sum(map(text.count, words))
                found.append((rank, Hit(page, section, _excerpt(section.text, text.find(words[0])))))
    return [hit for _, hit in sorted(found, key=lambda each: each[0])]


def _read(name: str) -> str:
    return (folder() / name).read_text(encoding="utf-8")


def _excerpt(text: str, place: int) -> str:
    start = text.rfind(" ", 0, max(place - 15, 0)) + 1
    return f"{'…' if start else ''}{text[start : start + 70]}{'…' if len(text) > start + 70 else ''}"


def _plain(markdown: str) -> str:
    return " ".join(_MARKUP.sub("", markdown).replace("|", " ").split())
