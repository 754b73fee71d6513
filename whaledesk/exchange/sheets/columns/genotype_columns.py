"""Finding a table's microsatellite loci, and reading each row's biopsy."""

import re

from whaledesk._words import quoted
from whaledesk.catalogue.records.values import Biopsy
from whaledesk.exchange.sheets.cells.values import Unreadable, is_blank, read_label, tidy
from whaledesk.exchange.sheets.tables.table import Table
from whaledesk.genetics import locus_name

# Fewer pairs of numeric columns than this could be anything.
_FEWEST_LOCI = 3
# How the two alleles of a locus are headed, one name after the other.
_PAIR = re.compile(
    r"(?:L_)?(.+?)(?:\s*\(1\)|[._ -]1|[._ -]?a)?\n(?:(?:L_)?\1(?:\s*\(2\)|[._ -][12]|[._ -]?b)|Column \d+)",
    re.IGNORECASE,
)
_NO_NAME = re.compile(r"\W+|(totals?|sum):?", re.IGNORECASE)
_HALF = re.compile(r"(?:L_)?(.+?)(?:\s*\([12]\)|[._ -][12ab])", re.IGNORECASE)
_ALLELE = re.compile(r"[0-9]{1,3}(?:[.,]0*)?")


def find_loci(table: Table) -> dict[str, tuple[int, ...]]:
    """Each locus's two columns, or its one column of alleles written like 172/174."""
    loci: dict[str, tuple[int, ...]] = {}
    index = 0
    while index < len(table.header):
        name, pair = table.header[index], _PAIR.fullmatch("\n".join(table.header[index : index + 2]))
        if (
            pair
            and not name.startswith("Column ")
            and all(_holds(table, n, _ALLELE.pattern) for n in (index, index + 1))
        ):
            loci[locus_name(pair[1])] = (index, index + 1)
            index += 1
        elif _holds(table, index, r"[0-9]{2,3}\s*/\s*[0-9]{2,3}"):
            loci[locus_name(name)] = (index,)
        index += 1
    used = {index for each in loci.values() for index in each}
    apart: dict[str, list[int]] = {}  # some programs write every first allele, and then every second
    for index, name in enumerate(table.header):
        if index not in used and (half := _HALF.fullmatch(name)) and _holds(table, index, r"[0-9]{2,3}"):
            apart.setdefault(locus_name(half[1]), []).append(index)
    loci |= {name: tuple(each) for name, each in apart.items() if len(each) == 2 and name not in loci}
    return loci if len(loci) >= _FEWEST_LOCI else {}


def read_biopsy(row: list[str], loci: dict[str, tuple[int, ...]], columns: dict[str, int]) -> Biopsy | Unreadable:
    """A locus counts as typed only with both alleles; 0 and blank mean untyped."""
    cells = {
        name: row[columns[name]] if name in columns else "" for name in ("id", "sample", "haplotype", "replicates")
    }
    named = re.fullmatch(r"([^(]*)(?:\((.*)\))?(.*)", tidy(cells["sample"] if "sample" in columns else cells["id"]))
    if named is None or is_blank(sample := (named[1] + named[3]).strip()) or _NO_NAME.fullmatch(sample):
        return Unreadable("The sample has no name. Enter the name that the laboratory gave it.")
    genotype = {}
    for locus, indexes in loci.items():
        alleles = _alleles(row, indexes) or []
        if len(alleles) == 2 and alleles[0]:
            genotype[locus] = (alleles[0], alleles[1])
    aliases = filter(
        None, (read_label(part.strip()) for part in re.split(r"[/;,]", f"{named[2] or ''}/{cells['replicates']}"))
    )
    return Biopsy(sample, genotype, read_label(cells["haplotype"]), tuple(dict.fromkeys(aliases)))


def unreadable_loci(row: list[str], loci: dict[str, tuple[int, ...]]) -> dict[str, Unreadable]:
    return {
        locus: Unreadable(f"{locus} has {quoted('/'.join(row[n] for n in indexes))}, so it counts as untyped.")
        for locus, indexes in loci.items()
        if _alleles(row, indexes) is None
    }


def _alleles(row: list[str], indexes: tuple[int, ...]) -> list[int] | None:
    texts = [part.strip() for index in indexes for part in row[index].split("/")]
    typed = [text for text in texts if not is_blank(text) and text != "-9"]
    if len(typed) > 2 or not all(map(_ALLELE.fullmatch, typed)):
        return None
    return sorted(int(float(text.replace(",", "."))) for text in typed)


def _holds(table: Table, index: int, pattern: str) -> bool:
    cells = [
        row[index] for row in table.rows[:300] if not is_blank(row[index]) and row[index] not in ("0", "-9", "0/0")
    ]
    return bool(cells) and sum(bool(re.fullmatch(pattern, cell)) for cell in cells) >= 0.7 * len(cells)
