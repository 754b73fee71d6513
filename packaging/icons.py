"""Draw the program's icon in the forms that Windows and macOS want, into the folder given."""

import sys
from pathlib import Path

from PIL import Image
from PySide6.QtCore import QSize
from PySide6.QtGui import QImageReader

SOURCE = Path(__file__).resolve().parents[1] / "resources" / "icons" / "whaledesk.svg"


def draw(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    reader = QImageReader(str(SOURCE))
    reader.setScaledSize(QSize(1024, 1024))
    reader.read().save(str(folder / "whaledesk.png"))
    with Image.open(folder / "whaledesk.png") as picture:
        picture.save(folder / "whaledesk.ico")
        picture.save(folder / "whaledesk.icns")


if __name__ == "__main__":
    draw(Path(sys.argv[1]))
