"""The fields that each method adds to the form, and the options that they amount to."""

import re
from typing import Any

from PySide6.QtWidgets import QDoubleSpinBox, QLineEdit, QSpinBox

from whaledesk._errors import WhaledeskError
from whaledesk._words import quoted
from whaledesk.analysis import methods
from whaledesk.analysis.abundance.run import Settings
from whaledesk.estimation import MultisitePriors
from whaledesk.ui.analysis.family_options import family_fields
from whaledesk.ui.analysis.fields import Fields, combinations, fixed_values, formulas, model_set
from whaledesk.ui.widgets.basics import choice, tooltip
from whaledesk.ui.widgets.region_picker import RegionPicker


def all_fields() -> dict[str, Fields]:
    return {
        "abundance": _abundance(),
        **family_fields(),
        "two_samples": _two_samples(),
        "multisite": _multisite(),
        "migration": _migration(),
        "attendance": _attendance(),
    }


def _abundance() -> Fields:
    own, phi, p = model_set("The standard set"), formulas("1, transient"), formulas("1, time")
    fixed = QLineEdit(placeholderText="Like phi[later]=0.96")
    method = choice([("Bootstrap", "varying"), ("Bootstrap, fixed cohorts", "fixed"), ("Delta method", None)])
    method.setToolTip(
        tooltip("Fixed cohorts is the bootstrap of Grove's paper. Its intervals are a little too narrow.")
    )
    replicates, seed = QSpinBox(minimum=40, maximum=100_000, singleStep=500, value=1000), _seed()

    def read(mark_file: bool) -> Settings:
        return Settings(
            models=tuple((b, a) for a, b in combinations(p, phi)) if own.currentData() else (),
            fixed=fixed_values(fixed),
            bootstrap=replicates.value() if method.currentData() else 0,
            cohorts=method.currentData() or "varying",
            seed=seed.value(),
        )

    widgets = {"Compare": own, "Survival, φ": phi, "Detection, p": p, "Hold fixed": fixed}
    return Fields(
        {**widgets, "Intervals by": method, "Replicates": replicates, "Seed": seed},
        read,
        lambda: [*([] if own.currentData() else [phi, p]), *([] if method.currentData() else [replicates, seed])],
    )


def _two_samples() -> Fields:
    pair = QLineEdit(placeholderText="Latest two, or like 2015, 2016")
    correct = choice([("No correction", 0.0), ("Measure by genotypes", "measured"), ("At a known rate", None)])
    rate, survival = _share(0.09, 0, 0.9), _share(0.96, 0.01, 1)
    survival.setToolTip(tooltip("Used only for the size of the catalogue allowing for deaths."))

    def read(mark_file: bool) -> Any:
        found = re.fullmatch(r"\s*([0-9]{1,6})(?:\s*[-–,;]\s*|\s+and\s+|\s+)([0-9]{1,6})\s*", pair.text())
        if pair.text().strip() and not found:
            raise WhaledeskError(f"{quoted(pair.text())} is not a pair of occasions. Write it like 2015, 2016.")
        error_rate = rate.value() if correct.currentData() is None else correct.currentData()
        chosen = (int(found[1]), int(found[2])) if found else None
        return methods.module("two_samples").Options(chosen, error_rate, survival.value())

    widgets = {"The pair": pair, "Missed matches": correct, "Error rate": rate, "Yearly survival": survival}
    return Fields(widgets, read, lambda: [] if correct.currentData() is None else [rate])


def _multisite() -> Fields:
    sites, usual = RegionPicker("Choose two to five"), MultisitePriors()
    bound = QSpinBox(maximum=10**6, singleStep=10)
    bound.setSpecialValueText("Automatic")
    priors = {
        "SD of a site": _share(usual.site_sd, 0.01, 10),
        "SD of a pair": _share(usual.interaction_sd, 0.01, 10),
        "A pair interacts": _share(usual.interaction_probability, 0, 1),
    }
    own, seed = choice([("The usual", False), ("My own", True)]), _seed()

    def read(mark_file: bool) -> Any:
        chosen = MultisitePriors(*(box.value() for box in priors.values())) if own.currentData() else usual
        return methods.module("multisite").Options(sites.chosen, bound.value() or None, chosen, seed.value())

    widgets = {"Sites": sites, "Upper bound": bound, "Priors": own, **priors, "Seed": seed}
    return Fields(widgets, read, lambda: [] if own.currentData() else [*priors.values()])


def _migration() -> Fields:
    origins, destinations = RegionPicker("Choose two or more"), RegionPicker("Choose two or more")
    for picker in (origins, destinations):
        picker.setToolTip(tooltip("To pool regions, give them the same group on the Map, and tick the group."))
    lump, seed = QSpinBox(minimum=1, maximum=100), _seed()
    method = choice([("Jones's shortcut", "shortcut"), ("Full likelihood", "full")])
    return Fields(
        {"From": origins, "To": destinations, "Years a period": lump, "Fit by": method, "Seed": seed},
        lambda _: methods.module("migration").Options(
            origins.chosen, destinations.chosen, lump.value(), method.currentData(), seed.value()
        ),
    )


def _attendance() -> Fields:
    longest = QSpinBox(maximum=366, suffix=" days")
    longest.setSpecialValueText("No limit")
    longest.setToolTip(tooltip("A longer span is taken for two visits, and left out of residency. Grove uses 20 days."))
    return Fields({"Longest stay": longest}, lambda _: methods.module("attendance").Options(longest.value() or None))


def _seed() -> QSpinBox:
    return QSpinBox(maximum=2**31 - 1, value=1)


def _share(value: float, least: float, most: float) -> QDoubleSpinBox:
    return QDoubleSpinBox(decimals=3, minimum=least, maximum=most, singleStep=0.01, value=value)
