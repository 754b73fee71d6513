import numpy as np
import pytest

from whaledesk.matching import Description, Gallery, audit
from whaledesk.matching._searching import gallery as galleries
from whaledesk.matching._searching import shortlist
from whaledesk.matching._searching.rows import View
from whaledesk.matching.sorting import KeptSearch

WHALES = 200


@pytest.fixture(scope="module")
def photo(described):
    """Many simulated whales from a few drawn ones: each has the numbers of every cell in an order of its own."""

    def of(whale, day):
        drawn = described(whale % 4, day)
        lobes, order = drawn.lobes.copy(), np.random.default_rng(whale).permutation(32)
        for cells in ("edge_cells", "pattern_cells"):
            lobes[cells] = lobes[cells][..., order]
        places = {name: drawn.record[name] for name in ("box", "landmarks")}
        return Description.of(drawn.version, drawn.measures, lobes, **places)

    return of


@pytest.fixture
def large(photo, monkeypatch):
    monkeypatch.setattr(shortlist, "SHORTLIST", 30)
    gallery = Gallery()
    for whale in range(WHALES):
        for day in (0, 1):
            gallery.add((whale, day), whale, photo(whale, day))
    return gallery


@pytest.fixture
def compared(monkeypatch):
    """The number of pairs of photos in each comparison in full."""
    pairs, scores = [], View.scores
    monkeypatch.setattr(View, "scores", lambda *given: pairs.append(len(given[1]) * len(given[2])) or scores(*given))
    return pairs


@pytest.mark.parametrize("whale", [0, 77, 199, 500])
def test_a_shortlist_gives_what_the_whole_search_does_for_far_less_work(large, photo, compared, whale):
    short, work = large.rank(photo(whale, 1), [(whale, 1)], top=3), sum(compared)
    whole = large.rank(photo(whale, 1), [(whale, 1)], top=WHALES)
    assert work < 80 < 2 * WHALES - 1 <= sum(compared) - work
    assert short.chance_new == pytest.approx(whole.chance_new, abs=0.02)
    assert (short.candidates[0].whale == whale) == (not short.probably_new) == (whale < WHALES)
    scores = {each.whale: each.score for each in whole.candidates}
    assert [each.score for each in short.candidates] == pytest.approx(
        [scores[each.whale] for each in short.candidates], abs=1e-3
    )


def test_as_many_results_come_back_as_were_asked_for(large, photo):
    for number in range(150):  # one whale's photos fill any shortlist
        large.add(number, 5, photo(5, 0))
    for top in (0, 1, 12, 45, 1000):
        found = large.rank(photo(5, 1), top=top).candidates
        assert len(found) == len({each.whale for each in found}) == min(top, WHALES)
        assert [each.chance for each in found] == sorted((each.chance for each in found), reverse=True)
        assert len(large.rank_photos(photo(5, 1), top=top)) == min(top, len(large))


def test_photos_that_are_not_eligible_take_no_place_on_the_shortlist(large, photo):
    for number in range(100):
        large.add(("excluded", number), 6, photo(5, 1))
        large.add(("no whale", number), None, photo(5, 1))
    excluded = [(5, 1), *(("excluded", number) for number in range(100))]
    assert large.rank(photo(5, 1), excluded, top=1).candidates[0].photo == (5, 0)


def test_a_kept_search_compares_nothing_twice_and_survives_a_clearing_out(large, photo, compared, monkeypatch):
    monkeypatch.setattr(galleries, "_MANY_GONE", 10)
    queries = [photo(300, 1), photo(301, 1)]
    kept = KeptSearch(large, queries)
    assert kept.rank(large, 3).probably_new
    compared.clear()
    KeptSearch(large, queries[:1] + queries[1:], kept).rank(large, 3)
    assert sum(compared) == 0
    large.add("late", 301, photo(301, 0))
    for removed in (0, 60):
        for whale in range(removed):
            large.remove((whale, 0))
            large.remove((whale, 1))
        again, fresh = kept.rank(large, 3), large.rank(queries, top=3)
        assert [each.photo for each in again.candidates] == [each.photo for each in fresh.candidates]
        assert (again.candidates[0].photo, again.candidates[0].query) == ("late", 1)


def test_the_audit_of_a_large_gallery_finds_what_was_planted(large, photo, compared):
    large.assign((3, 1), "again")
    large.assign((10, 1), 21)
    for number in range(90):  # a whale's own photos must not crowd the others out
        large.add(number, 3, photo(3, 0))
    found = audit(large, photos=[(3, 0), (10, 1), (50, 0)])
    assert [(each.whale, each.other_whale) for each in found.same_whales] == [(3, "again")]
    assert [(each.photo, each.better_whale) for each in found.misfiled] == [((10, 1), 10)]
    assert sum(compared) < len(large)
