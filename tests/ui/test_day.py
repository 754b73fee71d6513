import threading

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication

from tests.days import numbers, stack_with, stacks
from tests.helpers import pdf_text, query
from tests.photographs import import_photos, photograph
from tests.shared_data import needs_shared
from tests.ui.test_curating import become, keys
from whaledesk.catalogue.day import arranging, deciding
from whaledesk.catalogue.photos import fluke_index
from whaledesk.catalogue.review.policy import change_policy
from whaledesk.demo.card import DAY
from whaledesk.exchange.photos import copying
from whaledesk.imaging.sketch import sketch_fluke
from whaledesk.ui.day import verdicts

LEFT = Qt.MouseButton.LeftButton


def open_day(user, catalogue):
    user.open(catalogue)
    screen = user.go("Day")
    user.choose(screen.dates, DAY)
    screen.board.setFocus()
    return screen


def row_of(screen, number, subject="fluke"):
    rows = enumerate(screen.board.list.rows)
    return next(
        n for n, row in rows if row.stack and row.stack.subject == subject and number in numbers(row.stack.frames)
    )


def drag(user, source, place, target, row):
    start = source.visualRect(source.model().index(place, 0)).topLeft() + QPoint(20, 20)
    end = source.viewport().mapFromGlobal(
        target.viewport().mapToGlobal(target.visualRect(target.model().index(row, 0)).center())
    )
    user.qtbot.mousePress(source.viewport(), LEFT, pos=start)
    user.qtbot.mouseMove(source.viewport(), end)
    user.qtbot.mouseRelease(source.viewport(), LEFT, pos=end)
    user.wait()


def flukes(catalogue):
    return [numbers(each.frames) for each in stacks(catalogue, "fluke")]


@pytest.fixture
def gestures(qtbot, monkeypatch):
    """Every click and key that a test sends."""
    made = []

    def counting(send):
        def counted(widget, *more, **options):
            made.extend(more[0] if send is keys_of_a_text else [more[0]])
            send(widget, *more, **options)

        return counted

    keys_of_a_text = qtbot.keyClicks
    for name in ("mouseClick", "mouseDClick", "mousePress", "keyClick", "keyClicks", "keySequence"):
        monkeypatch.setattr(qtbot, name, counting(getattr(qtbot, name)))
    return made


@needs_shared
def test_from_a_card_of_real_flukes_to_the_days_list_takes_few_clicks_and_keys(user, tmp_path, gestures):
    from tests.benchmarks import cards
    from tests.benchmarks.day import known_catalogue, whale_in

    card = cards.plan_card(whales=6, size=84, seed=2, most_backs=8)
    folder = cards.write_card(card, tmp_path / "card", width=1300, grain=1)
    catalogue = known_catalogue(tmp_path / "known", card.known | dict(list(card.strangers.items())[:6]))
    truth, given = {frame.name: frame for frame in card.frames}, {whale: whale for whale in card.known}
    user.open(catalogue)
    user.will_pick(folder)
    user.go("Day")
    user.click("Import a card")
    user.click("Import 84 photos")
    screen = user.window.workspaces.workspace("Day")
    user.qtbot.mouseClick(screen.alone, LEFT, pos=QPoint(8, screen.alone.height() // 2))
    user.wait()
    # A careful person who knows the whales: they look along the candidates, and answer any second question.
    for _ in list(screen.board.waiting):
        stack, whale = screen.board.stack, whale_in(screen.board.stack.cover, truth)
        leads = [lead.whale for lead in screen.prospects.latest(stack.key).leads]
        for _ in range(leads.index(given[whale]) if whale in given else 0):
            user.press("Right")
        for _ in range(2):
            if screen.board.stack.key == stack.key and not screen.tally.isVisible():
                user.press("Return" if whale in given else "N")
        given[whale] = screen.board.day.find(stack.key)[1].whale
    assert screen.tally.headline.text() == "6 whales: 4 known and 2 new."
    choosing_the_folder = 3
    print(f"{len(gestures) + choosing_the_folder} clicks and keys for 6 whales")
    assert 4 + 6 <= len(gestures) <= 3 * 6 + 15 - choosing_the_folder


def test_only_a_risky_verdict_takes_a_second_press(user, day):
    screen = open_day(user, day)
    board = screen.board
    for presses, objection in ((["N"], "It may be SIM-0894"), (["Right", "Return"], "only under 1 %")):
        keys(user, presses)
        assert (objection in board.warning.text, stack_with(day, 4).whale) == (True, None)
    keys(user, ["Left", "S", "N", "F"])
    user.fill(Number=stack_with(day, 22).whale)
    keys(user, ["Return", "S"])
    assert "They are side by side in SIM_003" in board.warning.text
    assert [each.whale for each in stacks(day, "fluke")] == ["SIM-0894", "SIM-0901", None, None]


def test_a_second_reviewer_decides_once_a_stack_and_sees_nothing_of_the_first(user, day, tmp_path):
    change_policy(day, alone=False)
    screen = open_day(user, day)
    keys(user, "SNSS")
    assert "Probably SIM-0894, if a second reviewer agrees" in user.texts()
    become(user, "Ben")
    assert {screen.board.reviewer.standing(each)[0] for each in screen.board.waiting} == {"Second review"}
    keys(user, "SNSX")
    assert [each.state for each in stacks(day, "fluke")] == ["settled", "settled", "settled", "consensus"]
    user.will_pick(tmp_path / "day.pdf")
    user.click("Save as PDF")
    assert "3 whales: 2 known and 1 new. 1 stack is not settled yet." in pdf_text(tmp_path / "day.pdf")
    user.click("Copy as text")
    assert "SIM-0901 · 10:47 · First sighting" in QApplication.clipboard().text()


@pytest.mark.parametrize("first", [["S"], ["N", "N"], [*["Right"] * 6, "S", "S"]], ids=["likely", "new", "long shot"])
def test_the_second_reviewers_candidates_look_the_same_whatever_the_first_said(user, day, first):
    change_policy(day, alone=False)
    screen = open_day(user, day)
    keys(user, first)
    become(user, "Ben")
    stack = screen.board.stack
    leads = screen.prospects.latest(stack.key).leads
    assert (stack.state, leads[0].whale) == ("second", "SIM-0894")
    assert [each.chance is None for each in leads] == [False] + [True] * (len(leads) - 1)
    assert stack.verdict.whale in (None, *(each.whale for each in leads[:3]))
    keys(user, ["Right", "S"])
    assert "does not think this candidate likely" in screen.board.warning.text


def test_stacks_split_and_join_by_key_and_by_dragging(user, day):
    screen, before = open_day(user, day), flukes(day)
    board = screen.board
    keys(user, ["Space", *["Left"] * 9, "Shift+Right", "P"])
    assert (flukes(day)[:2], numbers(board.stack.frames)) == ([[4, 5], before[0][2:]], [4, 5])
    keys(user, ["Space", "J", "Down", "J"])
    assert flukes(day) == before
    user.press("Space")
    drag(user, board.strip, board.strip.currentIndex().row(), board.list, 0)
    assert len(flukes(day)) == 5
    user.press("Esc")
    drag(user, board.list, 1, board.list, 2)
    assert flukes(day) == before

    drag(user, board.list, row_of(screen, 1, "back"), board.list, 1)
    user.choose(user.top.fields["Side"], "Right")
    user.click("Tie it")
    assert (stack_with(day, 1, "back").feature, stack_with(day, 1, "back").sighting_id) == (
        "right dorsal",
        stack_with(day, 4).sighting_id,
    )
    user.click_cell(board.list, row_of(screen, 10, "back"))
    keys(user, ["Right", "L"])
    review = user.window.workspaces.workspace("Review").matching
    assert (review.isVisible(), review.case.own[0].feature, review.case.own[0].whale_id) == (True, "left dorsal", None)


def test_a_wrong_subject_is_put_right_and_a_matched_photo_is_not_deleted_in_silence(user, day):
    screen = open_day(user, day)
    user.click_cell(screen.board.list, row_of(screen, 40))
    keys(user, "T")
    user.click("Change")
    assert (len(flukes(day)), screen.board.stack.subject) == (3, "back")
    keys(user, "T")
    user.click("Change")
    keys(user, "S")
    assert stack_with(day, 40).whale == "SIM-0896"
    user.click_cell(screen.board.list, row_of(screen, 40))
    user.press("Delete")
    assert "takes a best frame from whale SIM-0896" in user.texts()
    user.click("Cancel")

    photos = user.go("Photos")
    user.type(photos.search, stack_with(day, 40).cover.picture.file_name)
    user.click_cell(photos.view, 0)
    user.press("Delete", photos.view)
    assert "is matched to whale SIM-0896" in user.texts()
    user.click("Remove")
    assert ("Removed 1 photo" in user.notice, query(day, "SELECT count(*) FROM photo")) == (True, [(29 + 44,)])


@pytest.fixture
def slow_index(day, monkeypatch):
    """The known flukes have to be indexed again, and that is held up until the event is set."""
    go_on, file = threading.Event(), fluke_index.FlukeIndex._file

    def held_up(index, cache, id, animal, *rest, describe):
        if animal > 0 and id <= 10 and not go_on.is_set():
            if not describe:
                return False
            go_on.wait(60)
        return file(index, cache, id, animal, *rest, describe=describe)

    monkeypatch.setattr(fluke_index, "_WORTH_WAITING_FOR", 0)
    monkeypatch.setattr(fluke_index.FlukeIndex, "_file", held_up)
    monkeypatch.setattr(fluke_index.FlukeStore, "entries", lambda store, keys: {})
    yield go_on
    go_on.set()


def test_a_ranking_of_part_of_the_catalogue_says_so_and_is_made_again(user, day, slow_index, monkeypatch):
    monkeypatch.setattr(verdicts, "UNDER_THE_FINGERS", 600)
    board = open_day(user, day).board
    assert ("Only 1" in board.warning.text, board.option.name != "SIM-0894") == (True, True)
    user.press("N")
    assert ("Press N again" in board.warning.text, stack_with(day, 4).whale) == (True, None)
    slow_index.set()
    user.qtbot.waitUntil(lambda: board.option.name == "SIM-0894" and "Only" not in board.warning.text, timeout=30_000)
    user.press("N")
    assert ("only just changed" in board.warning.text, stack_with(day, 4).whale) == (True, None)


def test_review_ranks_again_as_the_index_grows(user, day, slow_index):
    user.open(day)
    user.window.workspaces.context.go.emit("Review", stack_with(day, 4).review_id)
    user.wait()
    panel = user.window.workspaces.workspace("Review").matching
    assert ("flukes have been searched so far" in panel.warning.text, panel.candidate.name != "Whale SIM-0894") == (
        True,
        True,
    )
    slow_index.set()
    user.qtbot.waitUntil(lambda: (panel.candidate.name, panel.warning.text) == ("Whale SIM-0894", ""), timeout=30_000)


def test_review_asks_twice_for_an_unlikely_candidate_but_not_for_a_whale_already_in_the_encounter(user, day):
    stack = stack_with(day, 4)
    other = arranging.split_off(day, DAY, stack.key, {stack.cover.photo_id})
    deciding.decide_stack(day, DAY, other, "same", {}, 8)
    user.open(day)
    user.window.workspaces.context.go.emit("Review", stack.review_id)
    user.wait()
    keys(user, "S")
    assert stack_with(day, 4).whale == "SIM-0894"
    panel = user.window.workspaces.workspace("Review").matching
    assert panel.case.review_id == stack_with(day, 22).review_id
    user.click("Same")
    assert "The matcher gives this candidate only" in panel.warning.text


def test_a_stopped_import_offers_to_resume_and_loose_photos_to_be_sorted(user, catalogue, tmp_path, monkeypatch):
    photograph(tmp_path / "card" / "a.jpg", f"{DAY} 09:00:00", image=sketch_fluke(1, 3))
    user.open(catalogue)
    user.will_pick(tmp_path / "card")
    user.go("Day")
    user.click("Choose a card")
    with monkeypatch.context() as failing:
        failing.setattr(copying, "_holds", lambda *_: False)
        user.click("Import 1 photo")
    assert "Do not format the card" in user.texts()
    user.click("Resume the import")
    assert "if card is the whole card, it is safe to format" in user.texts()
    user.press("Ctrl+Z")
    assert ("safe to format" in user.texts(), "Import the card again" in user.texts()) == (False, True)
    user.press("Ctrl+Y")
    import_photos(catalogue, photograph(tmp_path / "b.jpg", f"{DAY} 09:03:00", image=sketch_fluke(1, 3, shot=1)))
    user.window.workspaces.context.changed.emit()
    user.click("Sort them into stacks")
    assert [len(each.frames) for each in stacks(catalogue)] == [2]
