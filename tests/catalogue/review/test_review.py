import pytest

from tests.helpers import contents, import_file, query
from tests.photographs import import_photos, photograph
from whaledesk._errors import WhaledeskError
from whaledesk.analysis.selection.selection import Selection
from whaledesk.analysis.selection.sources import Request, load_study
from whaledesk.catalogue.photos import crops, scoring
from whaledesk.catalogue.photos.protocols import Criterion, Protocol, shipped_protocols
from whaledesk.catalogue.queries.whale_details import whale_details
from whaledesk.catalogue.records import sightings, whales
from whaledesk.catalogue.review import identity, policy
from whaledesk.catalogue.review.candidates import Pool
from whaledesk.catalogue.review.matches import give_verdict, queues, rule_out
from whaledesk.catalogue.review.open_review import candidate_at, open_case
from whaledesk.catalogue.storage.check import find_problems
from whaledesk.catalogue.storage.store import Catalogue

GROVE, BARENDSE = shipped_protocols()["Grove"], shipped_protocols()["Barendse"]


@pytest.fixture
def shoot(catalogue, tmp_path):
    """Import one photo at a time, so that the n-th is sighting, review and evidence n."""

    def shoot(*days, **options):
        for day in days:
            number = len(query(catalogue, "SELECT * FROM photo")) + 1
            import_photos(catalogue, photograph(tmp_path / f"{number}.jpg", f"{day} 10:00:00"), **options)

    return shoot


def named(catalogue, name):
    return Catalogue(catalogue.folder, author=name)


def identities(catalogue):
    return [
        number
        for (number,) in query(
            catalogue, "SELECT number FROM sighting s LEFT JOIN whale w ON w.id = whale_id ORDER BY s.id"
        )
    ]


def case(catalogue, review, **options):
    with catalogue.read() as connection:
        return open_case(connection, Pool(connection), review, catalogue.author, **options)


def test_a_match_needs_a_second_person_who_cannot_see_the_first(catalogue, shoot):
    shoot("2020-03-01", "2021-03-01")
    first, second = named(catalogue, "A"), named(catalogue, "B")
    give_verdict(first, 1, "new")
    give_verdict(first, 2, "same", 1)
    with pytest.raises(WhaledeskError, match="someone else's"):
        give_verdict(named(catalogue, " a "), 1, "new")
    assert identities(catalogue) == [None, None]
    assert (case(second, 2).opinions, case(second, 2).decided) == ([], {})
    assert query(catalogue, "SELECT description FROM operation WHERE author = 'A'") == [
        ("Review 1.jpg",),
        ("Review 2.jpg",),
    ]
    assert "once that is decided" in give_verdict(second, 2, "same", 1).message
    give_verdict(second, 1, "new")
    assert identities(catalogue) == ["0001", "0001"]


def test_a_disagreement_or_a_doubt_goes_to_consensus(catalogue, shoot):
    shoot("2020-03-01", "2021-03-01", "2022-03-01")
    first, second = named(catalogue, "A"), named(catalogue, "B")
    for person in (first, second):
        give_verdict(person, 1, "new")
        give_verdict(person, 3, "unsure", 1)
        give_verdict(person, 3, "new")
    give_verdict(first, 2, "same", 1)
    give_verdict(second, 2, "new")
    with catalogue.read() as connection:
        assert queues(connection, "A").consensus == [2, 3]
    assert case(first, 2).opinions == ["A: the same as whale 0001.", "B: a new whale."]
    give_verdict(first, 2, "same", 1)
    give_verdict(first, 3, "new")
    assert identities(catalogue) == ["0001", "0001", "0002"]


@pytest.fixture
def alone(catalogue):
    policy.change_policy(catalogue, alone=True)
    return catalogue


def test_candidates_are_bracketed_by_pigmentation(alone, shoot):
    shoot(*(f"2020-03-0{n}" for n in range(1, 8)))
    for review, kind in enumerate([0, 1, 2, 3, 4, 5], 1):
        crops.edit_evidence(alone, [review], pigmentation=kind)
        give_verdict(alone, review, "new")
    crops.edit_evidence(alone, [7], pigmentation=2)
    assert (case(alone, 7).candidates.keys - 1).tolist() == [2, 3, 1, 0]
    assert len(case(alone, 7, bracket=False).candidates) == 6
    crops.edit_evidence(alone, [7], pigmentation=0)
    give_verdict(alone, 7, "different", 6)
    assert (len(case(alone, 7).candidates), case(alone, 7).next_undecided()) == (6, 1)


def test_features_link_into_one_whale_and_can_still_be_analysed_alone(alone, shoot):
    shoot("2020-03-01", "2021-03-01")
    shoot("2020-03-01", "2021-03-01", feature="left dorsal")
    identity.join_sightings(alone, [1, 3])
    identity.join_sightings(alone, [2, 4])
    for review in (3, 4, 1):  # the dorsal fins are missed
        give_verdict(alone, review, "new")
    assert identities(alone) == ["0001", "0002"]
    assert "merged as 0001" in give_verdict(alone, 2, "same", 1).message
    found = {
        f: load_study(Request(alone.folder, Selection(feature=f))).histories.to_strings()
        for f in (None, "fluke", "left dorsal")
    }
    assert found == {None: ["11"], "fluke": ["11"], "left dorsal": ["01", "10"]}


def test_two_whales_in_one_photo_cannot_be_one(alone, shoot):
    shoot("2020-03-01")
    crops.add_crop(alone, 1, "fluke", (0.5, 0, 0.5, 1))
    give_verdict(alone, 1, "new")
    with alone.read() as connection:
        assert "twice" in candidate_at(connection, case(alone, 2), 0).conflicts[0]
    give_verdict(alone, 2, "same", 1)
    assert find_problems(alone) == ["Whale 0001: It is in the encounter of 2020-03-01 10:00 twice."]
    identity.separate_evidence(alone, 2)
    assert (identities(alone), find_problems(alone), case(alone, 2).state) == (["0001", None], [], "first")


def test_the_impossible_is_found(cli, catalogue, write):
    rows = [
        "id,date,lat,lon,sex",
        "A,2015-03-01,32,-64,F",
        "A,2015-03-03,64,-20,",
        "B,2015-03-01,32,-64,",
        "B,2015-05-01,64,-20,",
    ]
    import_file(catalogue, write("\n".join([*rows, "C,2016,,,M", "C,2018-02,,,F"])))
    whales.edit_whale(catalogue, 3, died="2018-01-15")
    assert [problem[:24] for problem in find_problems(catalogue)] == [
        "Whale A: It travelled 4,",
        "Whale C: It is recorded ",
        "Whale C: It was seen on ",
    ]


def test_a_merge_keeps_old_numbers_alive_and_is_undone_after_later_work(catalogue, write):
    import_file(catalogue, write("id,date,sex\nA,2015,F\nB,2016,M\nC,2016,"))
    whales.set_aliases(catalogue, 2, [("NAHWC", "9")])
    with catalogue.read() as connection:
        assert identity.preview_merge(connection, 1, 2).conflicts == ["It is recorded as both female and male."]
    identity.merge_whales(catalogue, 1, 2)
    import_file(catalogue, write("id,date\nB,2017", "later.csv"))
    whales.set_mother(catalogue, 3, "B")
    with catalogue.read() as connection:
        page = whale_details(connection, 2)
    assert (page.facts["number"], page.facts["formerly"], page.facts["aliases"], page.calves) == (
        "A",
        "B",
        "NAHWC: 9",
        [(3, "C")],
    )
    Catalogue(catalogue.folder).undo(3)
    assert identities(catalogue) == ["A", "B", "C", "A"]


def test_a_split_is_exactly_undone(catalogue, write):
    import_file(catalogue, write("id,date\nW7,2015\nW7,2016"))
    before = contents(catalogue)
    identity.split_whale(catalogue, 1, [2])
    assert identities(catalogue) == ["W7", "W8"]
    catalogue.undo()
    assert contents(catalogue) == before


def grades(protocol, *values):
    return {criterion.name: value for criterion, value in zip(protocol.criteria, values, strict=True)}


def test_the_papers_rules():
    good, bad = grades(GROVE, 3, 3, 3, 3, 3), grades(GROVE, 1, 1, 1, 1, 4)
    assert [GROVE.standing(scores) for scores in ([], [good], [good, good], [good, bad], [bad])] == [
        "unscored",
        "unscored",
        "passes",
        "fails",
        "fails",
    ]
    fair, poor = grades(BARENDSE, 3, 5), grades(BARENDSE, 5, 2)
    assert [BARENDSE.standing([fair]), BARENDSE.standing([poor]), BARENDSE.standing([fair], partial=True)] == [
        "passes",
        "fails",
        "fails",
    ]
    jones = shipped_protocols()["Jones"]
    assert [jones.standing([grades(jones, *g)]) for g in ((1, 1), (2, 1), (1, 2))] == ["passes", "fails", "fails"]


def test_a_threshold_is_a_selection_and_deletes_nothing(alone, shoot):
    shoot("2020-03-01", "2020-03-02", "2020-03-03")
    own = Protocol("Mine", (Criterion("Focus", ("sharp", "soft", "blurred")),), "low", 2)
    policy.add_protocol(alone, own)
    for id in (1, 2, 3):
        give_verdict(alone, id, "new")
    scoring.record_score(alone, 1, own, {"Focus": 1})
    scoring.record_score(alone, 2, own, {"Focus": 3})
    sightings.edit_sighting(alone, 1, notes="kept")
    choices = [{}, {"threshold": 3}, {"any_quality": True}, {"unscored": False}, {"protocol": "grove"}]
    assert [load_study(Request(alone.folder, Selection(**c))).histories.individuals for c in choices] == [2, 3, 3, 1, 3]


def test_agreement_is_cohens_weighted_kappa(catalogue, shoot):
    shoot(*(f"2020-03-0{n}" for n in range(1, 5)))
    for id, pair in enumerate([(1, 1), (2, 2), (3, 4), (4, 2)], 1):
        for person, grade in zip("AB", pair, strict=True):
            with catalogue.read() as connection:
                assert id in scoring.waiting_for_score(connection, GROVE, person)
            scoring.record_score(named(catalogue, person), id, GROVE, grades(GROVE, grade, 1, 1, 1, 1))
    with catalogue.read() as connection:
        visible, angle, *_ = scoring.agreement(connection, GROVE)
        assert scoring.waiting_for_score(connection, GROVE, "C") == []
    # The grades differ by 3/4 on average, and by 20/16 over all pairings.
    assert (visible.same, visible.within_one, visible.kappa) == (0.5, 0.75, pytest.approx(1 - 0.75 / 1.25))
    assert angle.kappa is None


def test_a_blind_line_up_gives_the_first_choice_away_by_neither_place_nor_date(alone, shoot):
    shoot(*(f"2020-03-{n:02d}" for n in range(1, 21)), feature="left dorsal")
    for review in range(1, 21):
        give_verdict(alone, review, "new")
    policy.change_policy(alone, alone=False)
    shoot(*["2020-02-01"] * 24, feature="left dorsal")
    places, latest = [], 0
    for review in range(21, 45):
        give_verdict(named(alone, "A"), review, "same", 12)
        four = case(named(alone, "B"), review).candidates.keys[:4].tolist()
        places.append(four.index(12))
        latest += max(four) == 12
        give_verdict(named(alone, "B"), review, "unusable")
        give_verdict(named(alone, "B"), review, "unusable")
    # In order of date, whale 12 would always be the odd one out. Among three drawn at random it is so one time in six.
    assert (set(places), latest <= 10) == ({0, 1, 2, 3}, True)


def test_ruling_out_several_is_one_step_and_is_the_reviewers_own(catalogue, shoot):
    shoot("2020-03-01", "2020-03-02", "2020-03-03", "2020-03-04")
    first, second = named(catalogue, "A"), named(catalogue, "B")
    rule_out(first, 4, [1, 2, 4])
    assert (case(first, 4).decided, case(first, 4).unseen) == ({-1: "different", -2: "different"}, 1)
    assert case(second, 4).decided == {}
    first.undo()
    assert case(first, 4).unseen == 3
    rule_out(first, 4, [1])
    give_verdict(first, 4, "new")
    with pytest.raises(WhaledeskError, match="someone else's"):
        rule_out(first, 4, [2])
    assert case(second, 4).unseen == 3
