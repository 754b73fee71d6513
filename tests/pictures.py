"""Remake the manual's pictures, by following the walk-throughs in the window.

python -m tests.pictures [FOLDER]
"""

import os
import sys
from pathlib import Path

import pytest
from PIL import Image, ImageQt

ROOT = Path(__file__).resolve().parents[1]
FOLDER = "WHALEDESK_PICTURES"


def save(widget, name, height=None):
    """Nothing is saved in an ordinary run of the tests. A palette makes each file a third of the size."""
    if folder := os.environ.get(FOLDER):
        picture = ImageQt.fromqpixmap(widget.grab()).convert("RGB")
        picture = picture.crop((0, 0, picture.width, height or picture.height))
        small = picture.quantize(160, Image.Quantize.MAXCOVERAGE, kmeans=3, dither=Image.Dither.NONE)
        small.save(Path(folder, f"{name}.png"), optimize=True)


if __name__ == "__main__":
    os.environ[FOLDER] = sys.argv[1] if sys.argv[1:] else str(ROOT / "docs" / "manual" / "images")
    sys.exit(pytest.main(["-q", str(ROOT / "tests" / "ui" / "test_walk_throughs.py")]))
