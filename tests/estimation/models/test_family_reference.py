"""Every closed, Pradel, robust-design and multistate figure that MARK, openCR, Rcapture, secr and mra gave."""

import re
from collections import defaultdict

import numpy as np
import pytest
from scipy.special import gammaln

from tests.estimation import family_references as references
from tests.estimation.family_references import fit_otis, histories
from tests.estimation.models.cjs.test_cjs_reference import parts
from tests.shared_data import REFERENCE, expected, needs_shared, reference_cases
from whaledesk.estimation import (
    EstimationError,
    StateHistories,
    average_fits,
    chao_bound,
    fit_closed_models,
    fit_multistate,
    pool_sessions,
)
from whaledesk.exchange.formats.inp import read_inp

pytestmark = needs_shared

NAMES = {"S": "phi", "Gamma''": "gamma", "Gamma'": "gamma_prime", "Psi": "psi"}
SHARK_BAY = "sharkbay_bottlenose"


def agrees(ours, value, se=None, within=0.001):
    assert ours.estimate == pytest.approx(value, rel=within), ours
    if se is not None:
        assert ours.se == pytest.approx(se, rel=0.02), ours


def counterparts(fit, run):
    """Each of MARK's real parameters with ours. Its labels name the first cell that has the value."""
    place = defaultdict(int)
    for theirs in run["real"]:
        name, *words = theirs["label"].split()
        ours = fit.real.get(NAMES.get(name, name))
        if ours is None:
            assert name == "pi"  # which means nothing where p has no mixture
        elif name == "Psi":
            route = {f"from {words[0][1:]}", f"to {words[1][2:]}"}
            cohort, age = (int(word[1:]) for word in words[3:5])
            # MARK cuts a long label short, which can take a digit from the age.
            if len(theirs["label"]) < 20 or "time" not in fit.formulas["psi"]:
                yield next(each for each in ours if parts(each.label) <= {*route, str(cohort + age)}), theirs
        else:
            if run["etype"] == "Multistrata":
                ours = sorted(ours, key=lambda each: each.label.partition("in ")[2])
            yield sorted(ours, key=lambda each: "class 2" in each.label)[place[name]], theirs
            place[name] += 1


def marks_error(run, theirs):
    """Beside a boundary MARK can print 0, and beside a pi that means nothing, less than if N were known."""
    if run["model"] == "pi(~1)p(~time)c()f0(~1)" and theirs["label"].startswith("p "):
        size = run["derived"]["Population Estimates"][0]["est"]
        return max(theirs["se"], (theirs["est"] * (1 - theirs["est"]) / size) ** 0.5)
    return theirs["se"] or None


def check_mark(fit, run):
    """Returns how many estimates were interior, and so compared in full."""
    assert fit.converged
    assert fit.neg2lnl + references.penalty(run) == pytest.approx(run["neg2lnl"], abs=0.01)
    assert run["npar_mark"] <= fit.parameters + 2 * ("* time" in run["model"]) <= run["n_beta"]
    if not references.penalty(run):
        assert fit.sample_size == run["ess"]
    if not run["boundary"]:
        assert fit.parameters == run["npar_mark"]
        assert references.penalty(run) or fit.aicc == pytest.approx(run["aicc"], abs=0.01)
    compared = 0
    for ours, theirs in counterparts(fit, run):
        if ours.status == "estimated":
            agrees(ours, theirs["est"], marks_error(run, theirs))
            compared += 1
        elif ours.estimate is not None:
            assert ours.estimate == pytest.approx(theirs["est"], abs=0.001), ours
    sizes = [size for part in list(fit.groups.values()) or [fit.total] for size in part.abundance]
    for ours, theirs in zip(sizes, run["derived"].get("Population Estimates", ()), strict=bool(run["derived"])):
        if run["boundary"]:
            assert (ours.estimate in (None, theirs["est"]), ours.lower) == (True, None)
        else:
            agrees(ours, theirs["est"], theirs["se"])
            assert (ours.lower, ours.upper) == pytest.approx((theirs["lcl"], theirs["ucl"]), rel=0.001)
    return compared


@pytest.mark.parametrize(
    ("folder", "run"),
    reference_cases(lambda e: [(name, run) for name, run in references.mark_runs(e) if run["n_beta"] < 50]),
)
def test_mark(folder, run):
    """The three larger runs are in the benchmark family_speed."""
    assert check_mark(references.fit_mark(folder, run), run) >= (1 if run["boundary"] else 2)


def test_marks_linear_time_has_recapture_an_occasion_behind():
    run = next(run for run in expected("mark_closed")["mark"] if references.left_out(run))
    data, p = histories("mark_closed", run["data"]), np.array([each["est"] for each in run["real"][:-1]])

    def neg2lnl(first, again):
        chance = np.where(data.seen.cumsum(axis=1) - data.seen > 0, again, first)
        each = np.log(np.where(data.seen, chance, 1 - chance)).sum(axis=1)
        return -2 * (gammaln(data.individuals + 1) + data.counts @ each)

    assert neg2lnl(p, np.roll(p, 1)) == pytest.approx(run["neg2lnl"], abs=0.01)
    fit = references.fit_mark("mark_closed", run)
    ours = np.array([each.estimate for each in fit.real["p"]])
    assert fit.neg2lnl == pytest.approx(neg2lnl(ours, ours), abs=0.01)
    assert fit.neg2lnl < run["neg2lnl"]
    assert fit.total.abundance[0].estimate == run["derived"]["Population Estimates"][0]["est"]


def test_marks_first_robust_run_holds_a_probability_at_minus_ten():
    """Its author meant −10 logits. The likelihood, written out here, gives MARK's figure with −10 itself."""
    folder = "mark_robust_simulated"
    run, data = expected(folder)["mark"][0], histories(folder, "mark_ace814.inp")
    phi, p, c, *unseen, gamma = (each["est"] for each in run["real"])

    def neg2lnl(phi, p, c, unseen, gamma):
        sessions, detect = data.seen.reshape(-1, 6, 3), 1 - (1 - p) ** 3
        seen, chance = sessions.any(axis=2), np.where(sessions.cumsum(axis=2) - sessions > 0, c, p)
        total = data.counts @ (np.log(np.where(sessions, chance, 1 - chance)).sum(axis=2) * seen).sum(axis=1)
        total += np.sum(gammaln(data.counts @ seen + unseen + 1) - gammaln(unseen + 1) + 3 * unseen * np.log(1 - p))
        for row, count in zip(seen, data.counts, strict=True):
            alive, dead, met = 1.0, 0.0, (1 - gamma) * detect
            for now in row[row.argmax() + 1 :]:
                alive, dead = (alive * phi * met, 0) if now else (alive * phi * (1 - met), dead + alive * (1 - phi))
            total += count * np.log(alive + dead)
        return -2 * total

    assert gamma == -10
    assert neg2lnl(phi, p, c, np.array(unseen), gamma) == pytest.approx(run["neg2lnl"], abs=0.01)
    fit = references.fit_mark(folder, run)
    *rates, unseen = ([each.estimate for each in fit.real[name]] for name in ("phi", "p", "c", "f0"))
    assert fit.neg2lnl == pytest.approx(neg2lnl(*np.ravel(rates), np.array(unseen), 0), abs=0.01)


def test_the_history_that_mark_lets_through_is_refused():
    records = read_inp(REFERENCE / "mark_multistate_peregrine/mark_2b24bb.inp", states=True)
    with pytest.raises(EstimationError, match="from 2 to 1"):
        fit_multistate(StateHistories.from_strings(records.histories, records.counts), fixed={"psi[from 2, to 1]": 0})


@pytest.mark.parametrize(("folder", "peer"), reference_cases(references.open_cr_runs))
def test_opencr(folder, peer):
    fit, real = references.fit_open_cr(folder, peer), dict(peer["real"])
    if sizes := real.pop("N", None):
        # A different likelihood, with a binomial for the number seen, so only near agreement can be expected.
        growth = np.exp(np.diff(np.log([each["estimate"] for each in sizes])))
        assert [each.estimate for each in fit.real["lambda"]] == pytest.approx(growth, rel=0.005)
    else:
        assert (fit.neg2lnl, fit.parameters) == (pytest.approx(peer["neg2lnl"], abs=0.01), peer["rank"])
    for name, theirs in real.items():
        for ours, each in zip(fit.real[name], theirs, strict=False):
            agrees(ours, each["estimate"], each["SE.estimate"], 0.005 if sizes else 0.001)


def test_rcapture_robust_design():
    peer, fit = expected(SHARK_BAY)["robust"], references.fit_rcapture_robust()
    for ours, key in ((fit.real["phi"], "survival"), (fit.derived["detection"], "capture")):
        for each, theirs in zip(ours, peer["rcapture"][key], strict=True):
            agrees(each, *theirs)
    for end in (0, -1):
        agrees(fit.total.abundance[end], *peer["rcapture"]["N"][end])
    # Between the ends its N is the marked survivors and the new animals over p*, not all those seen over p*.
    new, marked = pool_sessions(histories(SHARK_BAY), peer["secondary_per_primary"]).new_by_occasion, 0
    for n, (size, _) in enumerate(peer["rcapture"]["N"][:-1]):
        assert marked + new[n] / fit.derived["detection"][n].estimate == pytest.approx(size, rel=0.001)
        marked = (marked + new[n]) * fit.real["phi"][n].estimate


def closed_results(program, key, wanted):
    def pick(reference):
        results = reference.get("closed", {}).get(program, {}).get("results", [])
        return [(each[key], each) for each in results if each[key] in wanted]

    return reference_cases(pick)


@pytest.mark.parametrize(("folder", "peer"), closed_results("mra_huggins", "model", ("M0", "Mt", "Mb")))
def test_mra(folder, peer):
    fit = fit_otis(folder, peer["model"], "huggins")
    (size,) = fit.total.abundance
    assert (fit.neg2lnl, fit.parameters) == (pytest.approx(peer["neg2lnl"], abs=0.01), peer["npar"])
    agrees(size, peer["N"], peer["se"])
    assert (size.lower, size.upper) == pytest.approx((peer["lcl"], peer["ucl"]), rel=0.001)


@pytest.mark.parametrize(("folder", "peer"), closed_results("rcapture", "model", ("M0", "Mt", "Mb")))
def test_rcapture(folder, peer):
    agrees(fit_otis(folder, peer["model"], "huggins").total.abundance[0], peer["abundance"], peer["stderr"])


@pytest.mark.parametrize(("folder", "peer"), closed_results("secr_closedN", "estimator", ("null", "darroch", "zippin")))
def test_secr(folder, peer):
    fit = fit_otis(folder, peer["model"], "full")
    assert fit.neg2lnl + secr_constant(folder) == pytest.approx(-2 * peer["loglik"][0], abs=0.01)
    agrees(fit.total.abundance[0], peer["Nhat"], peer["seNhat"])


@pytest.mark.parametrize(("folder", "peer"), closed_results("secr_closedN", "estimator", ("h2",)))
def test_secr_mixture_stopped_where_the_classes_are_the_same(folder, peer):
    theirs = -2 * peer["loglik"][0] - secr_constant(folder)
    assert fit_otis(folder, "M0", "full").neg2lnl == pytest.approx(theirs, abs=0.01)
    assert fit_otis(folder, "Mh", "full").neg2lnl < theirs - 1


def secr_constant(folder):
    return 2 * gammaln(histories(folder).individuals + 1)


@pytest.mark.parametrize(("folder", "peer"), closed_results("secr_closedN", "estimator", ("chao",)))
def test_secr_chao(folder, peer):
    theirs = [peer[key] for key in ("Nhat", "seNhat", "lclNhat", "uclNhat")]
    assert list(vars(chao_bound(histories(folder))).values()) == pytest.approx(theirs, abs=0.006)


@pytest.mark.parametrize(("folder", "peer"), closed_results("rcapture", "model", ("Mh Chao (LB)", "Mth Chao (LB)")))
def test_rcapture_chao(folder, peer):
    ours = chao_bound(histories(folder), finite=True)
    if folder == "morayfirth_bottlenose":
        # 26 dolphins were seen once and 14 twice in 17 surveys, which is the bound where no constraint binds on them.
        assert ours.estimate == pytest.approx(56 + 16 / 17 * 26**2 / 28)
        assert (ours.estimate, ours.se) == pytest.approx((peer["abundance"], peer["stderr"]), rel=0.015)
    else:
        agrees(ours, peer["abundance"], peer["stderr"])


def test_the_mark_books_taxicabs():
    published = expected("carothers_taxicabs")["published"]
    fits = fit_closed_models(histories("carothers_taxicabs"), [{"p": "1"}, {"p": "c"}])
    for fit, theirs in zip(fits, (published["M0"], published["Mb"]), strict=True):
        assert fit.aicc == pytest.approx(theirs["aicc"], abs=0.01)
        agrees(fit.total.abundance[0], theirs["N"], theirs["var"] ** 0.5)
    agrees(average_fits(fits).total.abundance[0], published["model_averaged_N"])


def test_the_docs_count_the_mark_runs():
    folders = [path.parent.name for path in REFERENCE.glob("*/expected.json")]
    runs = [run for folder in folders for run in expected(folder).get("mark", [])]
    own = [run for run in runs if run["etype"] in references.MARK_TYPES]
    matched = [run for run in own if not references.left_out(run)]
    page = (references.DOCS / "published-figures.md").read_text(encoding="utf-8")
    assert re.search(rf"{len(matched)} of\s+the {len(own)} ", page)
