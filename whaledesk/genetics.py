"""Comparing microsatellite genotypes. Internal."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

Genotype = Mapping[str, Sequence[int]]  # each typed locus's two alleles

FEWEST_LOCI = 9
# One or two differences are more often a typing error than a relative.
NEAR = 2


def locus_name(text: str) -> str:
    """One spelling for a locus: laboratories write EV37, Ev037 and ev_37."""
    return re.sub(r"(?<=[A-Z])0+(?=\d)", "", re.sub(r"[\W_]", "", text).upper())


def differences(one: Genotype, other: Genotype) -> tuple[int, list[str]]:
    """How many loci both have, and those at which they differ."""
    shared = [locus for locus in one if locus in other]
    return len(shared), [locus for locus in shared if sorted(one[locus]) != sorted(other[locus])]


class Panel:
    """Genotypes held for comparing one against all at once."""

    def __init__(self, genotypes: Sequence[Genotype]) -> None:
        loci = {locus: n for n, locus in enumerate(dict.fromkeys(locus for each in genotypes for locus in each))}
        self._codes = np.zeros((len(genotypes), len(loci)), dtype=np.int32)
        for row, genotype in enumerate(genotypes):
            for locus, alleles in genotype.items():
                self._codes[row, loci[locus]] = 10_000 * min(alleles) + max(alleles)

    def alike(self, row: int, fewest: int, among: int | None = None) -> list[tuple[int, int]]:
        """The other rows, of the first `among`, that are at most nearly different: (row, loci that differ)."""
        typed = np.flatnonzero(self._codes[row])
        others = self._codes[:among, typed]
        shared = np.count_nonzero(others, axis=1)
        differing = shared - np.count_nonzero(others == self._codes[row, typed], axis=1)
        found = np.flatnonzero((shared >= fewest) & (differing <= NEAR))
        return sorted(((int(n), int(differing[n])) for n in found if n != row), key=lambda pair: pair[1])


@dataclass(frozen=True)
class Locus:
    """The chance that two animals share a genotype here: unrelated ones, and full siblings."""

    name: str
    typed: int
    alleles: int
    identity: float
    sibling_identity: float


def describe_loci(genotypes: Iterable[Genotype]) -> dict[str, Locus]:
    """From one genotype an animal, assuming Hardy-Weinberg proportions."""
    counts: dict[str, Counter[int]] = {}
    for genotype in genotypes:
        for locus, alleles in genotype.items():
            counts.setdefault(locus, Counter()).update(alleles)
    loci = {}
    for name, alleles_seen in sorted(counts.items()):
        shares = np.array(list(alleles_seen.values())) / alleles_seen.total()
        squares, fourths = float(np.sum(shares**2)), float(np.sum(shares**4))
        siblings = 0.25 + 0.5 * squares + 0.5 * squares**2 - 0.25 * fourths
        loci[name] = Locus(name, alleles_seen.total() // 2, len(shares), 2 * squares**2 - fourths, siblings)
    return loci


def probability_of_identity(loci: Iterable[Locus]) -> tuple[float, float]:
    """Over independent loci: for unrelated animals, and for full siblings."""
    chances = np.array([(locus.identity, locus.sibling_identity) for locus in loci]).reshape(-1, 2).prod(axis=0)
    return float(chances[0]), float(chances[1])
