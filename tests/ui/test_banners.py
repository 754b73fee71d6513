import pytest
from PySide6.QtCore import QPoint, QRect
from PySide6.QtWidgets import QHeaderView, QScrollBar, QWidget

from tests.helpers import import_file
from whaledesk.catalogue.records import whales
from whaledesk.ui.widgets.notice import Notice

LONG = "A message that is too long for one line. " * 14
SHEET = "id,date,sex\n" + "".join(
    f"W{n},{year}-03-01,{'fm'[n % 2]}\n" for n in range(30) for year in range(2015, 2018) if (n + year) % 4
)


def place(widget):
    return QRect(widget.mapTo(widget.window(), QPoint()), widget.size())


def layout_of(user):
    """Where everything on the page lies, apart from the banners and what is on them."""
    page = user.window.centralWidget()
    for _ in range(2):  # Qt lays some things out only when they are painted
        page.grab()
        user.wait()
    notices = page.findChildren(Notice)
    shown = (
        each for each in page.findChildren(QWidget) if each.isVisible() and not each.objectName().startswith("qt_")
    )
    shown = (each for each in shown if not isinstance(each, QScrollBar | QHeaderView))
    return {each: place(each) for each in shown if not any(notice.isAncestorOf(each) for notice in notices)}


@pytest.fixture
def seen(catalogue, write):
    import_file(catalogue, write(SHEET))
    return catalogue


def test_a_message_moves_nothing_and_a_short_one_covers_nothing(user, seen):
    for start in (user.wait, lambda: (user.open(seen), user.go("Sightings"))):
        start()
        before, notice = layout_of(user), user.window.problem
        user.window.say("Done.", "sound")
        user.wait()
        assert (notice.isVisible(), place(notice).intersects(place(user.window.centralWidget()))) == (True, False)
        user.window.say(LONG, "caution")
        user.wait()
        assert layout_of(user) == before
        assert notice.height() >= 3 * notice.fontMetrics().height()
        user.window.resize(1200, 700)
        user.wait()
        assert user.window.rect().contains(place(notice))
        assert place(notice).bottom() > user.window.height() - 8
        user.window.resize(1366, 730)
        user.click("Close")
        assert not notice.isVisible()


@pytest.mark.parametrize(
    ("screen", "subject", "find"),
    [
        ("Overview", None, lambda page: page.safety.conflict),
        ("Whales", 1, lambda page: page.page.conflicts),
        ("Map", None, lambda page: page.sketching),
        ("Analysis", None, lambda page: page.stale),
        ("Reports", None, lambda page: page.stale),
    ],
)
def test_a_screens_own_banner_moves_nothing(user, seen, screen, subject, find):
    user.open(seen)
    user.window.workspaces.go(screen, subject)
    user.wait()
    before, notice = layout_of(user), find(user.window.workspaces.workspace(screen))
    notice.say("Look at this.")
    user.wait()
    assert (layout_of(user) == before, notice.isVisible(), notice.width() > 300) == (True, True, True)


def test_the_days_banners_move_nothing(user, day):
    user.open(day)
    screen = user.go("Day")
    user.qtbot.waitUntil(lambda: user.window.workspaces.context.indexer.tasks.idle, timeout=90_000)
    before = layout_of(user)
    for notice in (screen.banner, screen.board.warning):
        notice.say(LONG)
        assert notice.isVisible()
        assert layout_of(user) == before


def test_a_result_is_marked_while_the_form_asks_for_something_else(user, seen):
    def marked():
        assert analysis.results.headline.isEnabled() == ("is from" not in analysis.stale.text)
        return analysis.stale.text.partition(". Run")[0].removeprefix("This result is from ")

    user.open(seen)
    analysis = user.go("Analysis")
    form = analysis.form
    user.choose(form.method, "Chapman")
    user.click("Run analysis")
    assert marked() == ""
    user.choose(form.method, "POPAN")
    assert marked().startswith("another method (Chapman")
    user.choose(form.method, "Chapman")
    for field, text, said in (
        (form.sightings.seasons, "2015-2016", "another selection"),
        (form.sightings.seasons, "20x", "other choices"),
        (form.fields["two_samples"].widgets["The pair"], "2015, 2016", "other settings"),
    ):
        user.type(field, text)
        assert marked() == said
        user.type(field, "")
        assert marked() == ""
    user.choose(form.sightings.sex, "Females")
    assert marked() == "another selection"
    user.click("Run analysis")
    assert marked() == ""
    user.window.workspaces.context.edit(lambda catalogue: whales.add_whale(catalogue, "X"))
    assert marked() == "The catalogue has changed since this analysis"


def test_a_run_that_was_made_elsewhere_is_judged_by_what_it_stored(user, seen):
    user.open(seen)
    user.click("Abundance report")
    analysis = user.go("Analysis")
    assert (analysis.results.run is not None, analysis.stale.text) == (True, "")
    user.press("Space", analysis.form.sightings.calves)
    assert "from another selection" in analysis.stale.text
