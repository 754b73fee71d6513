"""The analyses beside the abundance report. Each module has `Options`, a `Result` and `analyse`."""

import importlib
from types import ModuleType

NAMES = {
    "popan": "POPAN super-population",
    "two_samples": "Chapman estimate",
    "multisite": "Multi-site estimate",
    "migration": "Seasonal migration",
    "attendance": "Attendance",
}


def module(kind: str) -> ModuleType:
    return importlib.import_module(f"{__name__}.{kind}")
