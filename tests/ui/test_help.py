import re
import tomllib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QTextTable

from tests.helpers import query
from whaledesk._errors import WhaledeskError
from whaledesk._files import demo_folder
from whaledesk.demo import open_demo
from whaledesk.demo.samples import write_samples
from whaledesk.ui.manual.pages import Page, anchors, folder, linked_page, read_pages, search
from whaledesk.ui.manual.typesetting import runs
from whaledesk.ui.shell.help import TOPICS, WALK_THROUGHS
from whaledesk.ui.shell.screens import SIDEBAR

ROOT = Path(__file__).resolve().parents[2]
PAGES = {page.name: page for page in read_pages()}


@pytest.fixture
def manual(user):
    user.press("F1")
    opened = user.window.help.manual
    user.qtbot.waitUntil(opened.isActiveWindow)
    return opened


def top_line(manual):
    return manual.reader.cursorForPosition(QPoint(40, 12)).block().text()


def click_link(user, manual, address):
    reader = manual.reader
    link = next(cursor for cursor, style in runs(reader.document()) if style.anchorHref() == address)
    link.setPosition(link.selectionStart() + 1)
    reader.setTextCursor(link)
    user.qtbot.mouseClick(reader.viewport(), Qt.MouseButton.LeftButton, pos=reader.cursorRect(link).center())


def links(markdown):
    """The path and anchor of each link and picture that stays within the project."""
    prose = re.sub(r"```.*?```|`[^`]*`", "", markdown, flags=re.DOTALL)
    return re.findall(r"\]\((?!https?:)([^#\s)]*)#?([^\s)]*)\)", prose)


def has_section(markdown, anchor):
    return not anchor or anchor in [section.anchor for section in Page("", "", markdown).sections]


def test_every_link_and_picture_in_the_docs_leads_somewhere():
    for file in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
        for path, anchor in links(file.read_text(encoding="utf-8")):
            target = file.parent / path if path else file
            assert target.exists(), f"{file.name}: {path}"
            assert not anchor or has_section(target.read_text(encoding="utf-8"), anchor), f"{file.name}: #{anchor}"


def test_every_link_in_the_window_leads_to_a_page_that_it_shows():
    addresses = [address.partition("#")[::2] for address in (*TOPICS.values(), *WALK_THROUGHS.values())]
    for page in PAGES.values():
        addresses += [(linked_page(page.name, path), anchor) for path, anchor in links(page.markdown)]
    for name, anchor in (each for each in addresses if not each[0].startswith("images/")):
        assert name in PAGES, f"{name} is not carried by the program: name it in the text, without a link"
        assert has_section(PAGES[name].markdown, anchor), f"{name}#{anchor}"
    assert set(TOPICS) == set(SIDEBAR)


def test_the_wheel_carries_the_windows_pages_and_none_about_the_code():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    included = [ROOT / name for name in project["tool"]["hatch"]["build"]["targets"]["wheel"]["force-include"]]
    carried = {file for file in (ROOT / "docs").rglob("*.md") if any(map(file.is_relative_to, included))}
    assert carried == {(folder() / name).resolve() for name in PAGES}
    assert {name for name in PAGES if name.startswith("../")} == {"../commands.md", "../library.md"}


def test_a_link_leads_to_the_commands_and_from_there_into_the_manual(user, manual):
    click_link(user, manual, "../commands.md")
    assert manual.entries.currentItem().text() == "Commands"
    click_link(user, manual, "manual/importing.md")
    assert (manual.page, manual.entries.currentItem().text()) == ("importing.md", "Importing")


def test_sections_are_named_as_on_github_and_code_has_none():
    page = Page("p.md", "P", "# A whale's `page`\n\n```\n# a comment\n```\n\n## Speed\n\n**Fast**\n\n## Speed\n")
    assert [(each.anchor, each.text) for each in page.sections] == [
        ("a-whales-page", "# a comment"),
        ("speed", "Fast"),
        ("speed-1", ""),
    ]
    assert list(anchors(["Goodness-of-fit, and ĉ"])) == ["goodness-of-fit-and-ĉ"]


@given(st.text(max_size=4))
def test_a_search_finds_only_sections_with_every_word(text):
    for hit in search([Page("p.md", "P", "# İ a\n\nß (b) *c*\n\n## 0\n\n| d | 1 |\n")], text):
        assert all(word in f"{hit.section.heading} {hit.section.text}".lower() for word in text.lower().split())


def test_links_lead_to_their_section_and_back_returns_to_the_place(user, manual):
    click_link(user, manual, "importing.md")
    click_link(user, manual, "curating.md#genotypes")
    assert (manual.page, top_line(manual)) == ("curating.md", "Genotypes")
    user.qtbot.mouseClick(manual.back, Qt.MouseButton.LeftButton)
    assert (manual.entries.currentItem().text(), manual.reader.verticalScrollBar().value() > 500) == ("Importing", True)
    user.qtbot.mouseClick(manual.forward, Qt.MouseButton.LeftButton)
    assert (top_line(manual), manual.forward.isEnabled()) == ("Genotypes", False)


def test_a_search_opens_the_section_with_its_words_marked(user, manual):
    user.type(manual.search, "THINNED backups")
    user.qtbot.keyClick(manual.search, Qt.Key.Key_Return)
    assert manual.page == "stations.md"
    assert {each.cursor.selectedText().lower() for each in manual.reader.extraSelections()} == {"thinned", "backups"}
    user.type(manual.search, "narwhal")
    assert (manual.entries.count(), manual.found.text()) == (0, "No section has all of these words.")


def test_every_page_shows_its_tables_and_pictures_within_the_window(user, manual):
    user.window.theme.choose("dark")
    reader = manual.reader
    for page in PAGES.values():
        manual.go(page.name)
        document = reader.document()
        tables = [frame for frame in document.rootFrame().childFrames() if isinstance(frame, QTextTable)]
        assert len(tables) == len(re.findall(r"^ *\|[-:| ]+$", page.markdown, re.MULTILINE)), page.name
        shown = [style.toImageFormat().width() for _, style in runs(document) if style.isImageFormat()]
        assert [0 < width < reader.width() for width in shown] == [True] * page.markdown.count("!["), page.name
        links = {style.foreground().color().name() for _, style in runs(document) if style.anchorHref()}
        assert links <= {user.window.theme.colour("accent").name()}
    user.window.theme.choose("light")


def test_a_page_scrolls_sideways_only_if_something_would_be_hidden(user, manual):
    bar = manual.reader.horizontalScrollBar()
    manual.resize(1140, 728)
    for name in PAGES:
        manual.go(name)
        user.qtbot.wait(1)
        assert not bar.isVisible(), name
    manual.reader.show_page(Page("p.md", "P", f"{'| wide ' * 80}|\n{'|---' * 80}|\n{'| cell ' * 80}|\n"))
    user.qtbot.waitUntil(bar.isVisible)


def test_help_on_a_screen_opens_its_section(user, catalogue):
    user.open(catalogue)
    user.go("Surveys")
    user.press("Shift+F1")
    assert top_line(user.window.help.manual) == "Effort"


def test_starting_the_demo_afresh_keeps_the_old_one(user, monkeypatch):
    monkeypatch.setattr("whaledesk.demo.WHALES", 3)
    user.open(open_demo(demo_folder(), 2))
    user.window.renew_demo()
    user.wait()
    (kept,) = demo_folder().parent.glob("Simulated demo until *")
    assert str(kept) in user.notice
    assert query(user.window.workspaces.context.catalogue, "SELECT count(*) FROM whale") == [(3,)]
    assert query(open_demo(kept), "SELECT count(*) FROM whale") == [(2,)]


def test_sample_files_replace_nothing(tmp_path):
    (tmp_path / "whaledesk samples").mkdir()
    with pytest.raises(WhaledeskError, match="already exists"):
        write_samples(tmp_path, 1)
