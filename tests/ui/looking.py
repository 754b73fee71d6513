"""Clicks on walls of pictures and on menus."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

LEFT = Qt.MouseButton.LeftButton


def titles(wall):
    return [wall.tile(row).title for row in range(len(wall.ids))]


def click_tile(user, wall, row, modifier=Qt.KeyboardModifier.NoModifier, button=LEFT):
    index = wall.model().index(row, 0)
    wall.scrollTo(index)
    user.qtbot.mouseClick(wall.viewport(), button, modifier, wall.visualRect(index).center())
    user.wait()


def entries(menu):
    return {action.text().replace("&&", "&").split("\t")[0]: action for action in menu.actions() if action.text()}


def _entry(menu, text):
    found = entries(menu)
    (action,) = [found[text]] if text in found else [each for name, each in found.items() if name.startswith(text)]
    assert action.isEnabled(), text
    return action


def pick_entry(user, *path):
    """Follow a path through the menu that is open."""
    for text in path:
        menu = QApplication.activePopupWidget()
        menu.setActiveAction(action := _entry(menu, text))
        if not (action.menu() and action.menu().isVisible()):
            user.qtbot.keyClick(menu, Qt.Key.Key_Return)
    user.wait()


def tick(user, picker, *texts):
    assert picker.isEnabled()
    picker.ticks.popup(picker.mapToGlobal(picker.rect().bottomLeft()))
    for text in texts:
        user.qtbot.mouseClick(picker.ticks, LEFT, pos=picker.ticks.actionGeometry(_entry(picker.ticks, text)).center())
        assert picker.ticks.isVisible()
    user.qtbot.keyClick(picker.ticks, Qt.Key.Key_Escape)
    user.wait()
