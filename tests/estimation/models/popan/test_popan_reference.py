"""Every POPAN figure that MARK, marked and openCR gave."""

import re
from itertools import pairwise

import pytest
from scipy.special import gammaln

from tests.estimation.models.cjs.test_cjs_reference import check_likelihood, load, parts, peer_histories
from tests.shared_data import DATA, REFERENCE, needs_shared, reference_cases
from whaledesk.estimation import fit_popan, fit_popan_models

pytestmark = needs_shared


def agree(ours, value, se=None):
    """Compare one figure, and say whether it was interior and so could be compared in full."""
    if ours.estimate is None:
        return False
    if ours.se is None:
        assert ours.estimate == pytest.approx(value, abs=0.01)
        return False
    assert ours.estimate == pytest.approx(value, rel=0.001)
    if se:
        assert ours.se == pytest.approx(se, rel=0.02)
    return True


def by_occasion(parameters, count):
    return parameters * count if len(parameters) == 1 else parameters


def peers(program):
    return reference_cases(lambda e: list(enumerate(e.get("popan", {}).get(program, []))))


@pytest.mark.parametrize(("folder", "peer"), peers("marked"))
def test_marked(folder, peer):
    fit = fit_popan(peer_histories(folder, by_sex=False), peer["Phi"], peer["p"], peer["pent"])
    check_likelihood(fit, peer)
    assert fit.neg2lnl == pytest.approx(peer["neg2lnl"], abs=0.01)
    assert fit.parameters == peer["n_beta"] - fit.confounded
    (unseen,) = peer["real"]["N"]
    assert agree(fit.total.superpopulation, unseen["estimate"] + peer["n_seen"], unseen["se"])
    if peer["convergence"]:
        return  # marked says that it stopped short
    for name, key in (("phi", "Phi"), ("p", "p"), ("pent", "pent")):
        theirs = peer["real"][key]
        pairs = zip(by_occasion(fit.real[name], len(theirs)), theirs, strict=True)
        assert sum([agree(ours, each["estimate"], each["se"]) for ours, each in pairs]) >= len(theirs) / 2


@pytest.mark.parametrize(("folder", "peer"), peers("openCR"))
def test_opencr(folder, peer):
    data = peer_histories(folder, by_sex=False)
    fit = fit_popan(data, "1", "time" if "p~t" in peer["model"] else "1", "time")
    theirs = peer["neg2lnl"] - 2 * (gammaln(data.individuals + 1) - gammaln(data.new_by_occasion + 1).sum())
    real, total = peer["real"], fit.total
    if peer["type"] == "JSSAN":
        sizes = [each["estimate"] for each in real["N"]]
        if any(b < a * real["phi"][0]["estimate"] for a, b in pairwise(sizes)):
            # openCR let recruitment go negative, which POPAN cannot: it stops at 0.
            assert fit.neg2lnl > theirs
            assert any(each.estimate == 0 for each in total.births)
            return
        # With a binomial N, openCR prints only the animals never seen, shared out like the abundance.
        ever = sizes[0] + sum(b - a * real["phi"][0]["estimate"] for a, b in pairwise(sizes))
        assert agree(total.superpopulation, ever + data.individuals)
        assert all(agree(a, b * (1 + data.individuals / ever)) for a, b in zip(total.abundance, sizes, strict=True))
    assert fit.neg2lnl <= theirs + 0.01
    if fit.confounded and fit.neg2lnl < theirs - 0.01:
        # openCR stopped part of the way along the ridge, so only survival can be compared.
        assert fit.real["phi"][0].estimate == pytest.approx(real["phi"][0]["estimate"], rel=0.005)
        return
    assert fit.neg2lnl == pytest.approx(theirs, abs=0.01)
    # On a ridge openCR's errors come from a pseudo-inverse, and differ from marked's by up to 7 %.
    error = "none" if fit.confounded else "SE.estimate"
    assert agree(fit.real["phi"][0], real["phi"][0]["estimate"], real["phi"][0].get(error))
    for ours, each in zip(by_occasion(fit.real["p"], len(real["p"])), real["p"], strict=True):
        agree(ours, each["estimate"], each.get(error))
    if peer["type"] == "JSSAb":
        assert agree(total.superpopulation, real["superN"][0]["estimate"], real["superN"][0].get(error))
        for ours, each in zip(fit.real["pent"], real["b"][1:], strict=True):
            agree(ours, each["estimate"])
        assert all(agree(a, b["N"]) for a, b in list(zip(total.abundance, peer["derived"], strict=True))[1:])


@pytest.mark.parametrize(
    ("folder", "run"),
    reference_cases(lambda e: [(r["model"], r) for r in e.get("mark", []) if r["etype"] == "POPAN"]),
)
def test_mark(folder, run):
    labels = [label.removeprefix("sex") for label in run["group_labels"]]
    data = load(REFERENCE / folder / run["data"], "sex", labels, intervals=run["intervals"])
    *formulas, n = re.findall(r"\((.*?)\)", run["model"])
    fit = fit_popan(data, *formulas, n=n)
    assert fit.converged
    assert fit.neg2lnl == pytest.approx(run["neg2lnl"], abs=0.01)
    assert fit.sample_size == run["ess"]
    if run["boundary"]:
        assert run["npar_mark"] <= fit.parameters <= run["n_beta"]  # MARK leaves boundary parameters out
    else:
        assert (fit.parameters, fit.aicc) == (run["npar_mark"], pytest.approx(run["aicc"], abs=0.01))
        betas = [each for name in ("phi", "p", "pent", "N") for each in fit.coefficients[name]]
        if "*" not in run["model"]:  # RMark orders an interaction's columns otherwise
            assert [each.estimate for each in betas] == pytest.approx([b["est"] for b in run["beta"]], abs=0.005)

    compared = 0
    for label in labels:
        for name in ("Phi", "p", "pent", "N"):
            theirs = [each for each in run["real"] if each["label"].startswith(f"{name} g{label} ")]
            if name == "N":
                ours = (fit.groups[label].superpopulation,)
            else:
                ours = tuple(each for each in fit.real[name.lower()] if not parts(each.label) & (set(labels) - {label}))
            for mine, marks in zip(by_occasion(ours, len(theirs)), theirs, strict=True):
                if agree(mine, marks["est"], marks["se"]):
                    assert (mine.lower, mine.upper) == pytest.approx((marks["lcl"], marks["ucl"]), rel=0.005, abs=0.002)
                    compared += 1
    assert compared >= 3

    for title, field in (
        ("Population Estimates", "abundance"),
        ("Net Birth+Immigration Estimates", "births"),
        ("Gross Birth+Immigration Estimates", "gross_births"),
        ("Gross Population Estimates", "gross_superpopulation"),
    ):
        for marks in run["derived"][title]:
            group, occasion = marks["index"]
            ours = getattr(fit.groups[labels[group - 1]], field)
            ours = ours[occasion - 1] if occasion else ours
            assert agree(ours, marks["est"], marks["se"]) or run["boundary"]


def test_all_eight_models_converge_on_the_timing_input():
    fits = {(f.phi, f.p, f.pent): f for f in fit_popan_models(load(DATA / "timing/popan_120x24.inp"))}
    assert [fit.converged for fit in fits.values()] == [True] * 8
    assert fits["1", "time", "time"].neg2lnl <= 1130.1676
