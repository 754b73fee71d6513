import random
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import pairwise
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.days import FLUKES, numbers, photo_ids, stack_with, stacks
from tests.helpers import contents, pdf_text, query
from whaledesk._errors import WhaledeskError
from whaledesk.catalogue.day import arranging, deciding
from whaledesk.catalogue.day.encounters import across_cameras
from whaledesk.catalogue.day.ranking import Ranker
from whaledesk.catalogue.day.reading import read_day
from whaledesk.catalogue.day.sorting import Sorter
from whaledesk.catalogue.day.tally import tally_day
from whaledesk.catalogue.photos import crops, removal
from whaledesk.catalogue.photos.fluke_index import FlukeIndex
from whaledesk.catalogue.records import imports, sightings
from whaledesk.catalogue.review import identity
from whaledesk.catalogue.review.policy import change_policy
from whaledesk.catalogue.storage.check import find_problems
from whaledesk.demo.card import DAY
from whaledesk.exchange.stations.field_copy import make_field_copy
from whaledesk.report import day_list

OF_THE_DAY = f"FROM sighting s JOIN encounter e ON e.id = s.encounter_id WHERE date = '{DAY}'"


def prospects(catalogue, stack):
    ranker = Ranker(catalogue, index := FlukeIndex(catalogue))
    index.update()
    ranker.catch_up(set())
    return ranker.rank(stack)


def accept(catalogue, stack):
    found = prospects(catalogue, stack)
    return deciding.decide_stack(catalogue, DAY, stack.key, "same", found.qualities, found.leads[0].evidence.id)


def test_a_whale_is_one_sighting_with_only_its_best_frames_as_evidence(day):
    assert sorted(numbers(each.frames) for each in stacks(day, "fluke")) == FLUKES
    assert [numbers(each.frames) for each in stacks(day, "back")] == [[n, n + 1, n + 2] for n in (1, 10, 19, 28, 37)]
    assert [numbers(each.frames) for each in stacks(day, "none")] == [[9, 18], [27, 36], [45]]
    assert query(day, f"SELECT count(*), count(DISTINCT e.id), count(whale_id) {OF_THE_DAY}") == [(4, 3, 0)]
    assert query(day, f"SELECT count(*) FROM evidence WHERE sighting_id IN (SELECT s.id {OF_THE_DAY})") == [(8,)]
    first, second = sorted(numbers(stack_with(day, 4).best))
    assert first in (4, 6, 7, 8) and second in (13, 15, 16, 17)  # one of each dive, and neither of the blurred


def test_a_stack_is_never_matched_to_itself_or_to_the_whale_beside_it(day):
    stranger, beside = (each for each in stacks(day, "fluke") if 31 in numbers(each.frames))
    deciding.decide_stack(day, DAY, stranger.key, "new", {})
    new = stack_with(day, 22).whale
    assert new not in [lead.whale for lead in prospects(day, stack_with(day, 22)).leads]
    assert not {lead.evidence.photo_id for lead in prospects(day, beside).leads} & beside.photo_ids
    with pytest.raises(WhaledeskError, match="side by side"):
        arranging.join_stacks(day, DAY, stranger.key, [beside.key])


def test_one_edit_gives_the_verdict_and_the_scores_and_one_undo_takes_both_back(day):
    before, stack = contents(day), stack_with(day, 4)
    assert accept(day, stack).message == "Confirmed as whale SIM-0894."
    scored = query(day, "SELECT evidence_id FROM score WHERE scorer = 'tester'")
    assert {id for (id,) in scored} == {frame.evidence_id for frame in stack.best}
    day.undo()
    assert contents(day) == before


def test_a_dive_that_is_split_off_finds_its_whale_again_and_they_are_one_sighting(day):
    stack = stack_with(day, 22)
    arranging.split_off(day, DAY, stack.key, photo_ids(stack, 31, 32, 33, 34, 35))
    first, later = (
        stack_with(day, 22),
        next(e for e in stacks(day, "fluke") if not e.proposal and 31 in numbers(e.frames)),
    )
    assert prospects(day, later).leads[0].evidence.sighting_id == first.sighting_id
    assert all(lead.whale for lead in prospects(day, first).leads)  # or each could wait for the other
    assert "will take the other sighting's number" in accept(day, later).message
    deciding.decide_stack(day, DAY, first.key, "new", {})
    assert query(day, f"SELECT count(*), count(whale_id) {OF_THE_DAY}") == [(4, 1)]


def test_matching_a_new_whale_again_leaves_no_whale_behind(day):
    deciding.decide_stack(day, DAY, stack_with(day, 4).key, "new", {})
    deciding.reopen_stack(day, DAY, stack_with(day, 4).key)
    assert query(day, "SELECT count(*) FROM whale WHERE NOT retired") == [(900,)]
    assert accept(day, stack_with(day, 4)).message == "Confirmed as whale SIM-0894."


def test_a_back_is_offered_the_fluke_that_followed_it_and_shares_its_sighting_once_tied(day):
    with day.read() as connection:
        encounter, back = read_day(connection, DAY).find(stack_with(day, 19, "back").key)
    (fluke, wait), (_, much_later) = deciding.flukes_for(encounter, back)
    assert (numbers(fluke.frames)[0], wait < 2, much_later) == (22, True, None)
    deciding.mark_back(day, DAY, back.key, "right dorsal", fluke.key)
    deciding.decide_stack(day, DAY, fluke.key, "new", {})
    tied = stack_with(day, 19, "back")
    # The fin has been matched to no other fin, so it does not yet count as a match by that feature.
    assert (tied.feature, tied.whale, tied.state) == ("right dorsal", stack_with(day, 22).whale, "first")
    deciding.reopen_stack(day, DAY, tied.key)
    assert query(day, "SELECT 1 FROM review WHERE feature = 'right dorsal'") == []


def test_removed_photos_come_back_until_their_space_is_freed(day):
    def files():
        return len(list((day.folder / "photos").rglob("*.jpg")))

    before, kept = contents(day), {id for stack in stacks(day) for frame in stack.best for id in frame.photo_ids}
    (day.folder / "photos" / "00").mkdir(exist_ok=True)
    (day.folder / "photos" / "00" / "mine.jpg").write_bytes(b"not one of ours")
    assert (arranging.keep_only_best(day, DAY), files()) == (45 - len(kept), 75)
    assert {id for stack in stacks(day) for id in stack.photo_ids} == kept
    day.undo()
    assert (contents(day), removal.freeable(day).files) == (before, 0)
    day.redo()
    assert (removal.free_space(day).files, files()) == (45 - len(kept), 30 + len(kept))
    with pytest.raises(WhaledeskError, match="space of its photos has been freed"):
        day.undo()
    assert find_problems(day) == []


def test_the_days_list_keeps_a_first_verdict_from_the_second_reviewer(day, tmp_path):
    deciding.decide_stack(day, DAY, stack_with(day, 22).key, "new", {})
    accept(day, stack_with(day, 40))
    change_policy(day, alone=False)
    accept(day, stack_with(day, 4))
    query(day, "UPDATE whale SET name = '#panic() *Star*' WHERE number = 'SIM-0896'")
    with day.read() as connection:
        mine, theirs = (tally_day(connection, read_day(connection, DAY), name) for name in ("tester", "Ben"))
    assert day_list.headline(mine) == "2 whales: 1 known and 1 new. 2 stacks are not settled yet."
    assert ("Probably SIM-0894" in day_list.as_text(mine), "SIM-0894" in day_list.as_text(theirs)) == (True, False)
    (tmp_path / "list.pdf").write_bytes(day_list.as_pdf(mine, day.name, day.folder))
    printed = pdf_text(tmp_path / "list.pdf")
    assert all(words in printed for words in ("SIM-0896 #panic() *Star*", "New (1)", "Simulated data", "880 known"))


def test_photos_with_no_date_have_a_list_too(day):
    query(day, "UPDATE photo SET taken_at = NULL WHERE taken_at LIKE ?", f"{DAY}%")
    query(day, "UPDATE encounter SET date = NULL WHERE date = ?", DAY)
    known, *_, new = stacks(day, "fluke", None)
    deciding.decide_stack(day, None, known.key, "same", {}, 8)
    deciding.decide_stack(day, None, new.key, "new", {})
    with day.read() as connection:
        tally = tally_day(connection, read_day(connection, None), "tester")
    assert ([each.title for each in (*tally.known, *tally.new)], len(tally.new)) == (["SIM-0894", "SIM-0901"], 1)


def test_an_import_can_be_removed_and_a_field_copy_takes_no_stacks(day, tmp_path):
    accept(day, stack_with(day, 4))
    make_field_copy(day, tmp_path / "field", "Reef")
    assert query(SimpleNamespace(folder=tmp_path / "field"), "SELECT count(*) FROM frame") == [(0,)]
    imports.remove_import(day, query(day, "SELECT id FROM operation WHERE description LIKE 'Import 45%'")[0][0])
    assert (stacks(day), query(day, f"SELECT s.id {OF_THE_DAY}")) == ([], [])


@pytest.mark.parametrize("seed", range(3))
def test_any_run_of_edits_keeps_the_day_whole_and_can_be_undone(day, seed):
    rng, before = random.Random(seed), contents(day)
    (start,) = query(day, "SELECT max(id) FROM operation")[0]
    for _ in range(45):
        one = rng.choice(every := stacks(day))
        near = every[min(max(every.index(one) + rng.choice([-2, -1, 1, 2]), 0), len(every) - 1)]
        some = {frame.photo_id for frame in rng.sample(one.frames, rng.randint(1, len(one.frames)))}
        marked, known = one.cover.evidence_id or 0, rng.randint(1, 20)
        edit, *values = rng.choice([
            (arranging.split_off, DAY, one.key, some, rng.choice([None, None, "fluke", "back", "none"])),
            (arranging.join_stacks, DAY, near.key, [one.key], rng.choice([None, some])),
            (arranging.join_stacks, DAY, near.key, [one.key]),
            (arranging.toggle_best, DAY, one.key, some),
            (arranging.remove_frames, DAY, [one.key], {min(some)}),
            (deciding.decide_stack, DAY, one.key, rng.choice(["new", "same", "unsure", "unusable"]), {}, known),
            (deciding.decide_stack, DAY, one.key, "same", {}, near.cover.evidence_id),
            (deciding.reopen_stack, DAY, one.key),
            (deciding.mark_back, DAY, one.key, "left dorsal", near.key if near.subject == "fluke" else None),
            (crops.drop_evidence, [marked]),
            (identity.separate_evidence, marked),
            (sightings.delete_sightings, [one.sighting_id or 0]),
            (lambda catalogue: Sorter(catalogue).sort(DAY),),
        ])  # fmt: skip
        with suppress(WhaledeskError):
            edit(day, *values)
        with day.read() as connection:
            frames = [frame for each in read_day(connection, DAY).encounters for frame in each.frames]
        held = query(day, f"SELECT id FROM photo WHERE taken_at LIKE '{DAY}%'")
        assert {frame.photo_id for frame in frames} == {id for (id,) in held}
        shown, reviewed = (
            set(query(day, f"SELECT sighting_id, feature FROM {name}")) for name in ("evidence", "review")
        )
        assert shown == reviewed
        assert (
            query(day, f"SELECT s.id {OF_THE_DAY} AND whale_id IS NULL EXCEPT SELECT sighting_id FROM evidence") == []
        )
    while query(day, "SELECT 1 FROM operation WHERE action = 'edit' AND NOT undone AND id > ?", start):
        day.undo()
    assert contents(day) == before


def shot(minutes, camera, north=None):
    return SimpleNamespace(
        taken=datetime(2024, 3, 1, 9) + timedelta(minutes=minutes), camera=camera, position=north and (north, 0)
    )


def test_two_cameras_share_an_encounter_unless_they_are_on_different_boats():
    shots = [shot(0, "A", 1.0), shot(8, "A", 1.0), shot(15, "B"), shot(3, "C", 2.0), shot(40, "A", 1.0)]
    assert [[each.camera for each in group] for group in across_cameras(shots, 10)] in (
        [["A", "A", "B"], ["C"], ["A"]],
        [["A", "A"], ["C", "B"], ["A"]],
    )
    assert len(across_cameras([shot(0, "A"), shot(30, "B"), shot(9, "A"), shot(18, "B"), shot(22, "A")], 10)) == 1


@given(st.lists(st.tuples(st.integers(0, 120), st.sampled_from("AB")), min_size=1, max_size=25))
def test_without_positions_an_encounter_ends_exactly_where_all_the_cameras_pause(times):
    found = across_cameras([shot(*each) for each in times], 10)
    minutes = sorted(minute for minute, _ in times)
    assert len(found) == 1 + sum(later - earlier > 10 for earlier, later in pairwise(minutes))
    assert sum(map(len, found)) == len(times)
