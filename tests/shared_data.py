"""The reference material that lies beside the checkout and is not part of the project."""

import json
import os
from pathlib import Path

import pytest

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
REFERENCE = DATA / "reference"
FIELD_FILES = DATA / "field-files"
POPULATIONS = DATA / "populations"
BERMUDA_SHEET = FIELD_FILES / "bermuda_humpback_ids.csv"
BERMUDA_EFFORT = REFERENCE / "bermuda_2010_2017" / "effort.csv"

needs_shared = pytest.mark.skipif(
    not DATA.is_dir() and not os.environ.get("CI"), reason="the reference data in ../shared are absent"
)


def expected(folder):
    return json.loads((REFERENCE / folder / "expected.json").read_text(encoding="utf-8"))


def reference_cases(pick):
    """Parameters for every reference case. Without the data there is one, which skips, or fails in CI."""
    if not DATA.is_dir():
        return [pytest.param(None, None, id="absent")]
    return [
        pytest.param(path.parent.name, case, id=f"{path.parent.name}-{name}")
        for path in sorted(REFERENCE.glob("*/expected.json"))
        for name, case in pick(expected(path.parent.name))
    ]
