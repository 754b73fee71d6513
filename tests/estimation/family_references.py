"""The reference runs of the closed, Pradel, robust-design and multistate models, rebuilt from their inputs."""

import re
import sys
from pathlib import Path

import numpy as np

from tests.shared_data import REFERENCE, expected
from whaledesk.estimation import (
    CLOSED_MODELS,
    CaptureHistories,
    StateHistories,
    fit_closed,
    fit_multistate,
    fit_pradel,
    fit_robust,
)
from whaledesk.exchange.formats.inp import read_inp

DOCS = Path(__file__).resolve().parents[2] / "docs" / "manual"
MARK_TYPES = ("Closed", "Huggins", "FullHet", "Robust", "Multistrata")


def histories(folder, name="histories.inp", sexes=(), covariates=()):
    records = read_inp(REFERENCE / folder / name, sexes, covariates)
    groups = {"sex": records.groups} if sexes else None
    return CaptureHistories.from_strings(
        records.histories, records.counts, groups=groups, individual_covariates=records.covariates
    )


def left_out(run):
    """docs/manual/published-figures.md says why."""
    impossible = any(each.get("fixed") and each["est"] < 0 for each in run["real"])
    return "ageclass" in run["model"] or run["model"] == "p(~Time)c()f0(~1)" or impossible


def mark_runs(reference):
    runs = enumerate(reference.get("mark", []))
    return [(f"{n}-{run['model']}", run) for n, run in runs if run["etype"] in MARK_TYPES and not left_out(run)]


def open_cr_runs(reference):
    runs = reference.get("pradel") or reference.get("robust", {}).get("openCR", [])
    return [(" ".join([run["type"], *run["model"]]), run) for run in runs]


def penalty(run):
    """One peregrine makes a move that is fixed at 0. MARK gives its history the smallest chance that it can store."""
    return -2 * np.log(sys.float_info.min) if run["data"] == "mark_2b24bb.inp" else 0


def fit_mark(folder, run):
    formulas = {name: text.replace("-1 + ", "") for name, text in re.findall(r"([\w']+)\(~?(.*?)\)", run["model"])}
    return {"Robust": _robust, "Multistrata": _multistate}.get(run["etype"], _closed)(folder, run, formulas)


def fit_open_cr(folder, peer):
    formulas = {name: "time" if text == "t" else text for name, text in (each.split("~") for each in peer["model"])}
    secondary = expected(folder)["robust"]["secondary_per_primary"] if peer["intervals"] else None
    if secondary:
        formulas["p"] = formulas["p"].replace("time", "session")
    # With no constraint on N, each interval has a growth of its own.
    growth = "time" if "N" in formulas else formulas.get("lambda")
    data = histories(folder)
    return fit_pradel(
        data, formulas["phi"], formulas["p"], growth=growth, recruitment=formulas.get("f"), secondary=secondary
    )


def fit_otis(folder, model, likelihood):
    return fit_closed(histories(folder), CLOSED_MODELS[model], likelihood=likelihood)


def fit_rcapture_robust():
    secondary = expected("sharkbay_bottlenose")["robust"]["secondary_per_primary"]
    return fit_robust(histories("sharkbay_bottlenose"), secondary, "time", emigration="none", likelihood="huggins")


def _closed(folder, run, formulas):
    huggins = run["etype"] == "Huggins"
    sexes = [label.removeprefix("sex") for label in run["group_labels"]] if run["groups"] > 1 else ()
    data, p, c = histories(folder, run["data"], sexes, ["X"] if huggins else ()), formulas["p"], formulas["c"] or None
    if c and re.search(r"\bc\b", p):
        # RMark shared the Huggins runs' columns between p and c, and dropped the empty column c from the other.
        p, c = (p, None) if huggins else ("1", c)
    return fit_closed(data, p, c=c, likelihood="huggins" if huggins else "full")


def _robust(folder, run, formulas):
    secondary = np.diff(np.flatnonzero([1, *run["intervals"], 1])).tolist()
    # MARK prints a gamma that is held at 0 as a fixed value.
    away = not any(each["label"].startswith("Gamma") and each.get("fixed") for each in run["real"])
    data = histories(folder, run["data"])
    return fit_robust(data, secondary, "1", "1", c="1", emigration="markovian" if away else "none")


def _multistate(folder, run, formulas):
    records = read_inp(REFERENCE / folder / run["data"], states=True)
    states = sorted({each["label"].split()[1][1:] for each in run["real"] if each["label"].startswith("S ")})
    possible = [not (penalty(run) and re.search("20*1", each)) for each in records.histories]
    matrix = np.array([list(map(int, each)) for each in records.histories])
    data = StateHistories.from_matrix(matrix[possible], states, np.array(records.counts)[possible])
    held = (re.match(r"Psi s(\w) to(\w)", each["label"]) for each in run["real"] if each.get("fixed"))
    fixed = {f"psi[from {move[1]}, to {move[2]}]": 0 for move in held}
    return fit_multistate(data, formulas["S"], formulas["p"], formulas["Psi"], fixed=fixed)
