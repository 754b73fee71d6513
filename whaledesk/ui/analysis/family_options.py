"""The fields of the POPAN, closed, robust-design, Pradel, multistate and unequal-detection models."""

from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from whaledesk.analysis import methods
from whaledesk.ui.analysis.fields import Fields, combinations, fixed_values, formulas, model_set
from whaledesk.ui.widgets.basics import choice, tooltip
from whaledesk.ui.widgets.region_picker import RegionPicker

_WITHIN = "c for a change after the first sighting, mixture for two classes of animal"


def family_fields() -> dict[str, Fields]:
    return {
        "popan": _popan(),
        "closed": _closed(),
        "robust": _robust(),
        "pradel": _pradel(),
        "multistate": _multistate(),
        "detection": _detection(),
    }


class _Models:
    """The usual set, or a line of formulas for each parameter; and the values held fixed."""

    def __init__(self, example: str, usual: str = "The usual set", **lines: tuple[str, QLineEdit]) -> None:
        self.own, self._fixed = model_set(usual), QLineEdit(placeholderText=f"Like {example}")
        self._lines = {name: line for name, (_, line) in lines.items()}
        self._titled: dict[str, QWidget] = dict(lines.values())

    def fields(
        self, read: Any, before: dict[str, QWidget] | None = None, own: dict[str, QWidget] | None = None
    ) -> Fields:
        """The widgets of `own` show only with the user's own formulas."""
        optional = self._titled | (own or {})
        widgets = {**(before or {}), "Compare": self.own, **optional, "Hold fixed": self._fixed}
        return Fields(widgets, read, lambda: [] if self.own.currentData() else list(optional.values()))

    def options(self, kind: str, **settings: Any) -> Any:
        chosen = combinations(*self._lines.values()) if self.own.currentData() else ()
        models = tuple(dict(zip(self._lines, each, strict=True)) for each in chosen)
        return methods.module(kind).Options(models, fixed_values(self._fixed), **settings)


def _popan() -> Fields:
    terms = "1, time, Time, effort"
    models = _Models(
        "phi=0.96",
        "The eight models",
        phi=("Survival, φ", formulas("1", terms)),
        p=("Detection, p", formulas("1, time", terms)),
        pent=("Entry, pent", formulas("time", terms)),
    )

    def read(mark_file: bool) -> Any:
        options = models.options("popan")
        return replace(options, models=tuple(tuple(model.values()) for model in options.models))

    return models.fields(read)


def _closed() -> Fields:
    terms = f"1, time, Time, effort, {_WITHIN}, a covariate with Huggins's likelihood"
    models = _Models("p[3]=0", p=("Detection, p", formulas("1, time, c, mixture", terms)))
    dates, likelihood = _dates(("Whole seasons", "seasons")), _likelihood()
    dates.setToolTip(tooltip("The occasions within the latest selected season, unless Occasions below says otherwise."))

    def read(mark_file: bool) -> Any:
        secondary = "" if mark_file else dates.currentData()
        return models.options("closed", likelihood=likelihood.currentData(), secondary=secondary)

    return replace(models.fields(read, {"Surveys by": dates, "Likelihood": likelihood}), for_sightings=(dates,))


def _robust() -> Fields:
    models = _Models(
        "phi=0.96",
        phi=("Survival, φ", formulas("1, transient", "1, time, Time, transient")),
        p=("Detection, p", formulas("session", f"1, session, session*time for every occasion, effort, {_WITHIN}")),
        gamma=("Leaving, γ″", formulas("1", "1, time, Time")),
        gamma_prime=("Staying away, γ′", formulas("1", "1, time, Time")),
    )
    kinds = {"None": ["none"], "Random": ["random"], "Markovian": ["markovian"]}
    emigration = choice([("Compare all three", ["none", "random", "markovian"]), *kinds.items()])
    dates, likelihood, sizes = _dates(), _likelihood(), QLineEdit(placeholderText="Like 5,5,4")
    dates.setToolTip(tooltip("Each season is a closed session, and these are its secondary occasions."))
    sizes.setToolTip(tooltip("The occasions in each session. Or leave it empty, and give intervals with 0 within one."))

    def read(mark_file: bool) -> Any:
        secondary = sizes.text().strip() if mark_file else dates.currentData()
        options = models.options("robust", likelihood=likelihood.currentData(), secondary=secondary)
        used = [methods.module("robust").EMIGRATION[kind] for kind in emigration.currentData()]
        found = [
            tuple((name, text) for name, text in model.items() if "gamma" not in name or name in away)
            for away in used
            for model in options.models
        ]
        return replace(options, models=tuple(map(dict, dict.fromkeys(found))))

    before: dict[str, QWidget] = {"Surveys by": dates, "Sessions": sizes, "Likelihood": likelihood}
    return replace(
        models.fields(read, before, {"Emigration": emigration}), for_sightings=(dates,), for_mark_file=(sizes,)
    )


def _pradel() -> Fields:
    terms = "1, time, Time, effort"
    models = _Models(
        "phi=0.96",
        phi=("Survival, φ", formulas("1", terms)),
        p=("Detection, p", formulas("1, time", terms)),
        change=("Change", formulas("1, Time", terms)),
    )
    change = choice([("Growth, λ", "lambda"), ("Recruitment, f", "f")])

    def read(mark_file: bool) -> Any:
        options = models.options("pradel")
        renamed = ({"phi": m["phi"], "p": m["p"], change.currentData(): m["change"]} for m in options.models)
        return replace(options, models=tuple(renamed))

    return models.fields(read, own={"Change is": change})


def _multistate() -> Fields:
    models = _Models(
        "psi[from A, to B]=0",
        phi=("Survival, φ", formulas("1, state", "1, state, time, Time, transient")),
        p=("Detection, p", formulas("state, state+time", "1, state, time, Time")),
        psi=("Movement, ψ", formulas("state:tostate", "1, state for the origin, tostate, time, Time")),
    )
    states = RegionPicker("Every region")
    states.setToolTip(tooltip("To pool regions, give them the same group on the Map, and tick the group."))

    def read(mark_file: bool) -> Any:
        return models.options("multistate", states=() if mark_file else states.chosen)

    return replace(models.fields(read, {"States": states}), for_sightings=(states,))


def _detection() -> Fields:
    terms = "1, time, Time, effort, trap for those seen the time before, mixture for two classes of animal"
    models = _Models(
        "phi[later]=0.96",
        phi=("Survival, φ", formulas("1, transient", "1, time, Time, transient")),
        p=("Detection, p", formulas("time+trap, time+mixture", terms)),
    )
    return models.fields(lambda _: models.options("detection"))


def _dates(*more: tuple[str, str]) -> QComboBox:
    return choice([("Automatic", ""), ("Day", "days"), ("Week", "weeks"), ("Month", "months"), *more])


def _likelihood() -> QComboBox:
    box = choice([("Full", "full"), ("Huggins", "huggins")])
    box.setToolTip(tooltip("Both give much the same answer. Only Huggins's allows covariates of the animals."))
    return box
