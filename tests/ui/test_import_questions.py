"""The questions and notes of an import reach the user in its dialog."""

from tests.helpers import query
from tests.photographs import gpx

DAYS = ["2019-07-13", "2019-08-02", "2020-07-21", "2020-08-30", "2021-07-17"]


def start(user, catalogue, path):
    user.open(catalogue)
    user.will_pick(path)
    user.press("Ctrl+I")
    return user.top


def test_numbers_that_never_repeat_wait_for_one_choice(user, catalogue, write):
    dialog = start(user, catalogue, write("ID,Date\n" + "".join(f"{70 + n},{d}\n" for n, d in enumerate(DAYS))))
    assert ('No ID in "ID" repeats' in user.texts(), dialog.ok.isEnabled()) == (True, False)
    user.choose(dialog.answers["id"], "ID")
    assert dialog.columns["id"].currentText() == "ID"
    user.click("Import 5 rows")
    assert query(catalogue, "SELECT count(*) FROM whale") == [(5,)]


def test_a_log_that_may_hold_whales_and_the_question_that_follows(user, catalogue, write):
    rows = "".join(f"{day},6,Q{n}x{7 * n % 5}\n" for n, day in enumerate(DAYS))
    dialog = start(user, catalogue, write("Date,Hours,Hval\n" + rows))
    assert '"Hval" could hold whale IDs' in user.texts()
    user.choose(dialog.answers["kind"], "Sightings")
    user.choose(dialog.answers["id"], "Hval")
    assert dialog.ok.text() == "Import 5 rows"
    user.choose(dialog.kind, "A survey log")
    assert (dialog.answers, len(dialog.plan.sheet.surveys)) == ({}, 5)


def test_notes_are_shown_without_the_commands_flags(user, catalogue, write):
    rows = "".join(f"{n}.jpg,A1,2019-07-13 10:00:0{n},North\n" for n in range(3))
    dialog = start(user, catalogue, write("File name,Title,Date Original,Bay visited\n" + rows))
    assert all(words in user.texts() for words in ("3 rows became 1 sighting", '"Bay visited" (region)'))
    assert "--map" not in user.texts()
    assert dialog.view.model().index(1, 0).data() == "Another photo of the sighting in row 2"


def test_a_skipped_point_of_a_track_is_reported(user, catalogue, tmp_path):
    fixes = [("1899-12-31T00:00:05", 20, -157), ("2024-02-10T20:00:00", 20, -157), ("2024-02-10T20:01:00", 99, -157)]
    start(user, catalogue, gpx(tmp_path / "a.gpx", fixes))
    assert user.notice.startswith("Added 1 new track to the map. 2 points of a.gpx had to be skipped. Point 1 is dated")
