"""What the window remembers between starts."""

from pathlib import Path

from PySide6.QtCore import QSettings

from whaledesk._files import user_folder
from whaledesk.catalogue.storage.damage import has_remains
from whaledesk.catalogue.storage.store import is_catalogue, login_name

_MOST_RECENT = 6


class Preferences:
    def __init__(self) -> None:
        self._settings = QSettings(str(user_folder() / "preferences.ini"), QSettings.Format.IniFormat)

    def text(self, key: str, default: str = "") -> str:
        return str(self._settings.value(key, default))

    def set_text(self, key: str, value: str) -> None:
        self._settings.setValue(key, value)
        self._settings.sync()

    @property
    def author(self) -> str:
        return self.text("author") or login_name()

    @property
    def recent(self) -> list[Path]:
        """Catalogues that can be reached now, the latest first. One that has lost its database must not just vanish."""
        folders = map(Path, self.text("recent").splitlines())
        return [folder for folder in folders if is_catalogue(folder) or has_remains(folder)]

    def remember(self, folder: Path) -> None:
        lines = dict.fromkeys([str(folder), *self.text("recent").splitlines()])
        self.set_text("recent", "\n".join(list(lines)[:_MOST_RECENT]))
