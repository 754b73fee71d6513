import itertools

import pytest

from tests.helpers import import_file, query
from tests.shared_data import FIELD_FILES, needs_shared
from whaledesk.catalogue.records import genotypes
from whaledesk.catalogue.review import policy
from whaledesk.catalogue.review.matches import give_verdict
from whaledesk.genetics import describe_loci, probability_of_identity

BASE = [100 + 2 * n for n in range(20)]


def table(*rows, columns="sample,sex"):
    header = ",".join(f"EV{n}_1,EV{n}_2" for n in range(10))
    return "\n".join([f"{columns},{header}", *(",".join(map(str, [name, *alleles])) for name, alleles in rows)])


def changed(loci, value=300):
    return [value if n < 2 * loci else allele for n, allele in enumerate(BASE)]


def test_exact_matches_link_and_near_ones_go_to_review(catalogue, write):
    swapped = [BASE[n ^ 1] for n in range(20)]
    rows = [
        ("S1,F", BASE),
        ("S2,", swapped),
        ("S3,F", changed(1, 0)),
        ("S4,F", changed(2, 0)),
        ("S5,F", changed(4)),
        ("S6,M", BASE),
    ]
    plan = import_file(catalogue, write(table(*rows, ("S7,F", changed(2, 400)))))
    found = (
        "SELECT sample, number, "
        "state FROM evidence JOIN review USING (sighting_id) JOIN sighting s ON s.id = sighting_id"
    )
    assert query(catalogue, f"{found} LEFT JOIN whale w ON w.id = whale_id") == [
        ("S1", "S1", "settled"),
        ("S2", "S1", "settled"),
        ("S3", "S1", "settled"),  # nine loci are enough
        ("S4", None, "unusable"),  # eight are not
        ("S5", "S5", "settled"),
        ("S6", None, "first"),  # the sexes conflict
        ("S7", None, "first"),
    ]
    assert (plan.new_whales, vars(plan.matching)) == (2, {"matched": 2, "new": 2, "to_review": 2, "too_few_loci": 1})
    policy.change_policy(catalogue, alone=True)
    assert "whale S1" in give_verdict(catalogue, 7, "same", 1).message
    again = import_file(catalogue, write(table(("S1,F", BASE), ("S5,F", BASE))))
    assert (again.duplicates, "another genotype" in again.sheet.set_aside[0].reason) == ([2], True)


def test_a_biopsy_joins_its_whales_sighting_and_reveals_a_double(catalogue, write):
    import_file(catalogue, write("id,date,feature\nA,2015-03-04,fluke\nB,2016-03-04,fluke"))
    import_file(
        catalogue, write(table(("S1,A,2015-03-04", BASE), ("S2,B,2016-03-04", BASE), columns="sample,id,date"), "g.csv")
    )
    assert query(catalogue, "SELECT sighting_id, state FROM review") == [(1, "settled"), (2, "first")]
    policy.change_policy(catalogue, alone=True)
    assert "merged as A" in give_verdict(catalogue, 2, "same", 1).message


def test_probability_of_identity_by_enumeration():
    shares = {1: 0.5, 2: 0.25, 3: 0.25}
    (locus,) = describe_loci([{"L": (1, 1)}, {"L": (2, 3)}]).values()
    unrelated = siblings = 0.0
    for a, b, c, d in itertools.product(shares, repeat=4):
        chance = shares[a] * shares[b] * shares[c] * shares[d]
        unrelated += chance * (sorted((a, b)) == sorted((c, d)))
        young = [sorted(pair) for pair in itertools.product((a, b), (c, d))]
        siblings += chance * sum(one == other for one in young for other in young) / 16
    assert probability_of_identity([locus, locus]) == pytest.approx((unrelated**2, siblings**2))


@needs_shared
@pytest.mark.parametrize(
    ("name", "samples", "whales", "loci", "females"),
    [
        ("genegis_srgd_humpback.csv", 17, 15, 4, None),
        ("humpback_microsatellites.tsv", 60, 60, 32, 0),
        ("nz_rightwhale_genotypes.csv", 42, 42, 17, 24),
    ],
)
def test_the_real_tables_give_the_answers_of_their_index(catalogue, name, samples, whales, loci, females):
    plan = import_file(catalogue, FIELD_FILES / name)
    assert (plan.imported, query(catalogue, "SELECT count(*) FROM whale")) == (samples, [(whales,)])
    with catalogue.read() as connection:
        assert len(genotypes.loci(connection)) == loci
    assert females is None or query(catalogue, "SELECT count(*) FROM whale WHERE sex = 'female'") == [(females,)]
    assert import_file(catalogue, FIELD_FILES / name).imported == 0
