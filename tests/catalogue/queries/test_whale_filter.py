import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.helpers import import_file
from tests.pictured_whales import add_pictured, whale_id
from whaledesk.catalogue.queries.listings import natural, natural_order
from whaledesk.catalogue.queries.whale_cards import first_whales
from whaledesk.catalogue.queries.whale_filter import WhaleFilter, WhaleIndex
from whaledesk.catalogue.records import marks, regions, whales
from whaledesk.catalogue.records.values import RegionRecord
from whaledesk.catalogue.review.identity import merge_whales
from whaledesk.catalogue.storage.store import Catalogue


def index_of(catalogue, earlier=None):
    with catalogue.read() as connection:
        return WhaleIndex(connection, earlier)


def found(catalogue, order="number", **parts):
    with catalogue.read() as connection:
        numbers = dict(connection.exec_driver_sql("SELECT id, number FROM whale").all())
    return [numbers[id] for id in index_of(catalogue).find(WhaleFilter(**parts), order)]


@pytest.fixture(scope="module")
def known(tmp_path_factory):
    """An index, and what was put in: each whale's sex, marks, and the (year, region, type) of its sightings."""
    catalogue, rng, truth = Catalogue.create(tmp_path_factory.mktemp("known") / "catalogue"), random.Random(4), {}
    for n in range(14):
        sex, own = rng.choice([None, "female", "male"]), set(rng.sample(["rakes", "hole", "Tag"], rng.randint(0, 3)))
        seen = [
            (rng.choice([None, *range(2010, 2015)]), rng.choice([None, "N", "S"]), rng.choice([None, *range(6)]))
            for _ in range(rng.randint(1, 3))
        ]
        for k, (year, region, kind) in enumerate(seen):
            date = year and f"{year}{rng.choice(['', '-01', '-01-01', '-12-31'])}"
            add_pictured(catalogue, f"W{n}", date, f"{n}-{k}.jpg", pigmentation=kind, region=region, sex=sex)
        marks.change_marks(catalogue, [n + 1], own)
        truth[n + 1] = sex or "unknown", own, seen
    return index_of(catalogue), truth


def some(*values):
    return st.frozensets(st.sampled_from(values), max_size=2)


YEAR = st.none() | st.integers(2009, 2015)


@given(some(*range(6)), some("female", "male", "unknown"), some("N", "S"), YEAR, YEAR, some("rakes", "hole", "Tag"))
def test_a_filter_passes_the_whales_that_a_plain_loop_does(known, kinds, sexes, places, first, last, wanted):
    def passes(sex, own, seen):
        types = {kind for _, _, kind in seen if kind} or {0}
        there = [year for year, region, _ in seen if not places or region in places]
        then = [y for y in there if not (first or last) or (y and (first or y) <= y <= (last or y))]
        return (not kinds or kinds & types) and (not sexes or sex in sexes) and wanted <= own and then

    index, truth = known
    ids = index.find(WhaleFilter("", kinds, sexes, places, (first, last), wanted))
    assert ids.tolist() == [id for id, facts in truth.items() if passes(*facts)]


@given(st.lists(st.text("aAß019 -\0", max_size=5)))
def test_sorting_many_numbers_at_once_is_the_natural_order(texts):
    assert [texts[n] for n in natural_order(texts)] == sorted(texts, key=natural)


def test_a_search_finds_any_name_of_a_whale_and_puts_the_exact_one_first(catalogue, write):
    import_file(
        catalogue, write("id,date\n" + "".join(f"{n},2015\n" for n in ("A112", "A120", "B012", "C1", "12", "D")))
    )
    whales.edit_whale(catalogue, whale_id(catalogue, "A120"), name="Étoile du Nord")
    whales.add_alias(catalogue, whale_id(catalogue, "C1"), "NAHWC", "12")
    merge_whales(catalogue, whale_id(catalogue, "A112"), whale_id(catalogue, "D"))
    assert found(catalogue, search=" 12") == ["12", "C1", "B012", "A112", "A120"]
    assert found(catalogue, search="NORD etoile") == ["A120"]
    assert found(catalogue, search="nahwc: 12") == ["C1"]
    assert found(catalogue, search="d") == ["A112", "A120"]
    assert found(catalogue, search="(%") == []


def test_each_order_leaves_whales_with_no_photo_last(catalogue):
    add_pictured(catalogue, "W1", "2024")
    add_pictured(catalogue, "W10", "2020-05", "a.jpg", pigmentation=1, name="Zed")
    add_pictured(catalogue, "W9", "2020-06", "b.jpg", pigmentation=5, name="apple")
    for year in ("2001", "2002"):
        add_pictured(catalogue, "W2", year, f"{year}.jpg", feature="left dorsal")
    assert found(catalogue) == ["W2", "W9", "W10", "W1"]
    assert found(catalogue, "name") == found(catalogue, "last seen") == ["W9", "W10", "W2", "W1"]
    assert found(catalogue, "pigmentation") == ["W10", "W9", "W2", "W1"]
    assert found(catalogue, "sightings")[0] == "W2"
    assert found(catalogue, feature="fluke") == ["W9", "W10"]
    with catalogue.read() as connection:
        assert first_whales(connection) == [4, 3, 2]


def test_a_region_includes_those_inside_it_and_follows_edits_and_their_undoing(catalogue, write):
    import_file(catalogue, write("id,date,lat,lon\nA,2015,1,1\nB,2015,5,5\nC,2015,20,20"))
    squares = {"Bay": 2, "Sea": 9}
    regions.add_regions(catalogue, [RegionRecord(k, [[[(0, 0), (n, 0), (n, n), (0, n)]]]) for k, n in squares.items()])
    sea, before = WhaleFilter(regions=frozenset({"Sea"})), index_of(catalogue)
    assert (before.find(sea).tolist(), found(catalogue, regions={"Bay"})) == ([1, 2], ["A"])
    marks.change_marks(catalogue, [1], ["rakes"])
    assert index_of(catalogue, before).whereabouts is before.whereabouts
    merge_whales(catalogue, 3, 2)
    merged = index_of(catalogue, before)
    catalogue.undo()
    assert (merged.find(sea).tolist(), index_of(catalogue, merged).find(sea).tolist()) == ([1, 3], [1, 2])


def test_an_empty_catalogue_has_no_whales_in_any_order(catalogue):
    for order in ("number", "name", "pigmentation", "last seen", "sightings"):
        assert found(catalogue, order, search="a", years=(2000, None), sexes={"male"}) == []
