"""The analyses beside the abundance report. Each module has `Options`, a `Result` and `analyse`."""

import importlib
from types import ModuleType

NAMES = {
    "popan": "POPAN super-population",
    "closed": "Closed population",
    "robust": "Robust design",
    "pradel": "Pradel growth rate",
    "multistate": "Multistate movement",
    "detection": "CJS, unequal detection",
    "two_samples": "Chapman estimate",
    "multisite": "Multi-site estimate",
    "migration": "Seasonal migration",
    "attendance": "Attendance",
    "unmarked": "Total with unmarked animals",
}
# The correction for unmarked animals is applied to one of these, and is not a method to choose by itself.
UNMARKED = "unmarked"
WITH_ABUNDANCE = (
    "abundance",
    "popan",
    "closed",
    "robust",
    "pradel",
    "multistate",
    "detection",
    "two_samples",
    "multisite",
)


def module(kind: str) -> ModuleType:
    return importlib.import_module(f"{__name__}.{kind}")
