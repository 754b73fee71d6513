import threading

import pytest
from PySide6.QtCore import QCoreApplication, QEvent, Qt
from PySide6.QtWidgets import QApplication, QFileDialog, QLabel, QPushButton

from whaledesk.ui.shell.window import MainWindow


class User:
    """Drives the window by clicks and keys. Only the system's file dialogs are answered for it."""

    def __init__(self, qtbot, window, monkeypatch):
        self.qtbot, self.window, self._monkeypatch = qtbot, window, monkeypatch

    def open(self, catalogue):
        self.window.open_folder(catalogue.folder)
        self.wait()

    def wait(self):
        # Twice, since Qt shows the widgets that a finished task adds only on its next turn.
        for _ in range(2):
            self.qtbot.wait(1)
            self.qtbot.waitUntil(
                lambda: not self.window.workspaces or self.window.workspaces.context.tasks.idle, timeout=90_000
            )

    @property
    def top(self):
        return QApplication.activeModalWidget() or self.window

    @property
    def notice(self):
        return self.window.workspaces.notice.text

    def texts(self):
        return " ".join(each.text() for each in self.top.findChildren(QLabel) if each.isVisible())

    def click(self, text):
        def matching():
            buttons = self.top.findChildren(QPushButton)
            return [b for b in buttons if b.isVisible() and b.text().replace("&", "").startswith(text)]

        self.qtbot.waitUntil(lambda: len(matching()) == 1)
        (found,) = matching()
        assert found.isEnabled(), text
        self.qtbot.mouseClick(found, Qt.MouseButton.LeftButton)
        self.wait()

    def menu(self, button, entry):
        """A button's menu would block the test while it is open, so its entry is triggered directly."""
        (found,) = (b for b in self.top.findChildren(QPushButton) if b.isVisible() and b.text().startswith(button))
        (action,) = (each for each in found.menu().actions() if each.text().startswith(entry))
        assert found.isEnabled()
        assert action.isEnabled()
        action.trigger()
        self.wait()

    def go(self, name):
        sidebar = self.window.workspaces.sidebar
        (item,) = sidebar.findItems(name, Qt.MatchFlag.MatchContains)
        self.qtbot.mouseClick(sidebar.viewport(), Qt.MouseButton.LeftButton, pos=sidebar.visualItemRect(item).center())
        self.wait()
        return self.window.workspaces.workspace(name)

    def press(self, keys, widget=None):
        self.top.activateWindow()
        self.qtbot.waitUntil(self.top.isActiveWindow)
        if widget:
            widget.setFocus()
        self.qtbot.keySequence(QApplication.focusWidget() or self.top, keys)
        self.wait()

    def type(self, widget, text):
        widget.setFocus()
        self.qtbot.keyClick(widget, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
        self.qtbot.keyClick(widget, Qt.Key.Key_Backspace)
        self.qtbot.keyClicks(widget, text)
        self.wait()

    def choose(self, box, text):
        box.showPopup()
        view = box.view()
        view.setCurrentIndex(box.model().index(box.findText(text, Qt.MatchFlag.MatchStartsWith), 0))
        assert view.currentIndex().isValid(), text
        self.qtbot.keyClick(view, Qt.Key.Key_Return)
        self.wait()

    def fill(self, **values):
        for name, text in values.items():
            self.type(self.top.fields[name], text)

    def click_cell(self, view, row, column=0):
        index = view.model().index(row, column)
        view.scrollTo(index)
        self.qtbot.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=view.visualRect(index).center())
        self.wait()

    def edit_cell(self, table, row, title, text):
        self.click_cell(table.view, row, [each.title for each in table.model.columns].index(title))
        self.press("F2", table.view)
        self.qtbot.keyClicks(QApplication.focusWidget(), text)
        self.press("Return")

    def will_pick(self, path):
        for name in ("getOpenFileName", "getSaveFileName"):
            self._monkeypatch.setattr(QFileDialog, name, lambda *_: (str(path), ""))
        self._monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(path))


@pytest.fixture
def user(qtbot, monkeypatch, caplog):
    window = MainWindow()
    window.resize(1366, 730)
    window.show()
    qtbot.waitExposed(window)
    yield User(qtbot, window, monkeypatch)
    window.close()
    window.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert [record.exc_text for record in caplog.get_records("call") if record.name == "whaledesk"] == []
    assert [
        widget for widget in QApplication.topLevelWidgets() if widget.isVisible() and not widget.inherits("QTipLabel")
    ] == []


@pytest.fixture
def qt_calls_on_workers():
    """Any such call can deadlock with the window. Watching slows the workers, so only some tests do."""
    calls = set()

    def watch(frame, event, called):
        if event == "c_call":
            owner = getattr(called, "__self__", None)
            kinds = (owner if isinstance(owner, type) else type(owner)).__mro__
            if any(kind.__module__.startswith("PySide6") for kind in kinds) or called.__qualname__[:1] == "Q":
                calls.add(f"{called.__qualname__} in {frame.f_code.co_filename}:{frame.f_lineno}")

    threading.setprofile(watch)
    yield calls
    threading.setprofile(None)
    assert calls == set()
