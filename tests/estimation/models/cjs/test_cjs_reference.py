"""Every CJS and goodness-of-fit figure that MARK, marked, mra and R2ucare gave."""

import re

import pytest

from tests.shared_data import DATA, REFERENCE, expected, needs_shared, reference_cases
from whaledesk.estimation import CaptureHistories, estimate_abundance, fit_cjs, goodness_of_fit
from whaledesk.exchange.formats.inp import read_inp

pytestmark = needs_shared


def load(path, group=None, labels=(), **options):
    records = read_inp(path, labels)
    groups = {group: records.groups} if group else None
    return CaptureHistories.from_strings(records.histories, records.counts, groups=groups, **options)


def peer_histories(folder, intervals=None, by_sex=True):
    given = expected(folder).get("cjs", {}).get("covariates", {})
    covariates = {name: given[key] for name, key in (("effort", "p"), ("flood", "phi")) if given.get(key)}
    sexes = ("sex", ("Female", "Male")) if folder == "dipper" and by_sex else ()
    return load(REFERENCE / folder / "histories.inp", *sexes, intervals=intervals, occasion_covariates=covariates)


def check_likelihood(fit, peer):
    assert fit.converged
    assert fit.neg2lnl <= peer["neg2lnl"] + 0.01
    if not peer["boundary"]:
        assert fit.neg2lnl == pytest.approx(peer["neg2lnl"], abs=0.01)


def parts(label):
    return set(label.partition("[")[2].rstrip("]").split(", ")) - {""}


@pytest.mark.parametrize(
    ("folder", "peer"),
    reference_cases(
        lambda e: [(f"{f['Phi']}{f['p']}{f['intervals'] or ''}", f) for f in e.get("cjs", {}).get("fits", [])]
    ),
)
def test_marked(folder, peer):
    fit = fit_cjs(peer_histories(folder, peer["intervals"]), peer["Phi"].replace("new", "transient"), peer["p"])
    check_likelihood(fit, peer)
    if peer["boundary"] and fit.neg2lnl < peer["neg2lnl"] - 0.0005:
        return  # the peer stopped short, so its estimates are those of another point
    compared = 0
    for name, key in (("phi", "Phi"), ("p", "p")):
        for theirs in peer["real"][key]:
            wanted = {str(theirs["occ"]), theirs.get("sex"), "first" if theirs.get("new") else "later"}
            (ours,) = [each for each in fit.real[name] if parts(each.label) <= wanted]
            if ours.status in ("confounded", "uninformed"):
                continue
            if not peer["boundary"]:
                assert ours.estimate == pytest.approx(theirs["estimate"], abs=0.001), ours.label
                assert ours.se == pytest.approx(theirs["se"], rel=0.02), ours.label
            elif ours.status == "estimated":
                assert ours.estimate == pytest.approx(theirs["estimate"], abs=0.001), ours.label
            compared += 1
    assert compared >= 2


def mark_fit(folder, run):
    phi, p = re.fullmatch(r"Phi\((.*)\)p\((.*)\)", run["model"]).groups()
    group = re.match(r"sex|Species|", run["group_labels"][0])[0]
    labels = [label.removeprefix(group) for label in run["group_labels"]] if group else ()
    # The dipper floods: survival from 1981 and 1982, and detection in 1982 (RMark's worked example).
    flood = {"flood": [0, 1, 1, 0, 0, 0], "wet": [0, 1, 0, 0, 0, 0]} if "Flood" in run["model"] else {}
    data = load(REFERENCE / folder / run["data"], group, labels, intervals=run["intervals"], occasion_covariates=flood)
    return fit_cjs(data, phi.replace("Flood", "flood"), p.replace("Flood", "wet")), labels


@pytest.mark.parametrize(
    ("folder", "run"),
    reference_cases(
        lambda e: [(f"{n}-{r['model']}", r) for n, r in enumerate(e.get("mark", [])) if r["etype"] == "Live"]
    ),
)
def test_mark(folder, run):
    fit, labels = mark_fit(folder, run)
    check_likelihood(fit, run)
    assert fit.sample_size == run["ess"]
    assert fit.neg2lnl - fit.deviance == pytest.approx(run["neg2lnl_saturated"], abs=0.01)
    if run["boundary"]:
        assert run["npar_mark"] <= fit.parameters <= run["n_beta"]  # MARK leaves boundary parameters out
        return
    assert fit.parameters == run["npar_mark"]
    assert fit.aicc == pytest.approx(run["aicc"], abs=0.01)
    for name, prefix in (("phi", "Phi "), ("p", "p ")):
        theirs = [each for each in run["real"] if each["label"].startswith(prefix)]
        # MARK lists group by group, and each distinct value once.
        ours = sorted(fit.real[name], key=lambda each: [label in parts(each.label) for label in labels][::-1])
        if len(ours) > len(theirs):
            ours = list({round(each.estimate, 8): each for each in ours}.values())
        for mine, marks in zip(ours, theirs, strict=True):
            if mine.status != "confounded":
                assert mine.estimate == pytest.approx(marks["est"], abs=0.001), mine.label
                assert mine.se == pytest.approx(marks["se"], rel=0.02), mine.label
                assert (mine.lower, mine.upper) == pytest.approx((marks["lcl"], marks["ucl"]), abs=0.002)


def test_coefficients_are_marks():
    run = next(run for run in expected("mark_cjs_carp")["mark"] if run["model"] == "Phi(~Time)p(~1)")
    fit, _ = mark_fit("mark_cjs_carp", run)
    ours = [*fit.coefficients["phi"], *fit.coefficients["p"]]
    assert [each.estimate for each in ours] == pytest.approx([each["est"] for each in run["beta"]], abs=0.001)
    assert [each.se for each in ours] == pytest.approx([each["se"] for each in run["beta"]], rel=0.02)


@pytest.mark.parametrize(
    ("folder", "peer"), reference_cases(lambda e: [(f["p"], f) for f in e.get("cjs_horvitz_thompson", [])])
)
def test_mra_abundance(folder, peer):
    data = peer_histories(folder)
    fit = fit_cjs(data, peer["Phi"], peer["p"].replace("const", "1"))
    assert fit.neg2lnl == pytest.approx(peer["neg2lnl"], abs=0.01)
    assert data.seen_by_occasion.tolist() == peer["n_caught"]
    result = estimate_abundance(fit, bootstrap=0)
    assert result.total[0].estimate is None
    for total, p, theirs, their_p in list(
        zip(result.total, result.detection, peer["N_horvitz_thompson"], peer["p_hat"], strict=True)
    )[1:]:
        if their_p < 1e-4:
            assert total.estimate is None  # mra divides by a detection that is really zero
        else:
            assert p.estimate == pytest.approx(their_p, abs=0.001)
            assert total.estimate == pytest.approx(theirs, rel=0.001)


def test_published_transience_tutorial():
    published, data = expected("gimenez_dataset2")["published"], peer_histories("gimenez_dataset2")
    for name, aicc in published["aicc"].items():
        fit = fit_cjs(data, "time+transient" if "+t" in name else "transient", "time" if "p(t)" in name else "1")
        assert fit.aicc == pytest.approx(aicc, abs=0.01)
    fit = fit_cjs(data, "transient", "1")
    for ours, theirs in zip([*fit.real["phi"], *fit.real["p"]], published["Phi_age2_p_dot"].values(), strict=True):
        assert (ours.estimate, ours.lower, ours.upper) == pytest.approx(
            (theirs["est"], theirs["lcl"], theirs["ucl"]), abs=0.001
        )
        assert ours.se == pytest.approx(theirs["se"], rel=0.02)


@pytest.mark.parametrize(
    ("folder", "case"), reference_cases(lambda e: [(g, (g, v)) for g, v in e.get("gof", {}).items()])
)
def test_r2ucare(folder, case):
    group, peer = case
    data = peer_histories(folder, by_sex=group != "pooled")
    result = goodness_of_fit(data)
    if group != "pooled":
        data, result = data.by_group()[group], result.groups[group]
    assert data.m_array().tolist() == peer["marray"]["m"]
    assert data.releases_by_occasion[:-1].tolist() == peer["marray"]["R"]
    assert result.overall.chi2 == pytest.approx(peer["overall"]["chi2"], abs=0.02)
    assert result.overall.df == peer["overall"]["degree_of_freedom"]
    for name in ("test3sr", "test3sm", "test2ct", "test2cl"):
        ours, theirs = getattr(result, name), peer[name][name]
        assert (ours.chi2, ours.df) == (pytest.approx(theirs["stat"], abs=0.02), theirs["df"])
        if ours.df:
            assert ours.p == pytest.approx(theirs["p_val"], abs=0.002)
        if "sign_test" in theirs:
            assert ours.z == pytest.approx(theirs["sign_test"], abs=0.02)
        for mine, detail in zip(ours.components, peer[name]["details"], strict=True):
            assert mine.chi2 == pytest.approx(float(detail["stat"]), abs=0.002)
            assert mine.method.lower() == detail["test_perf"].lower()


def test_timing_inputs_reach_the_peers_likelihoods():
    effort = [float(line.split(",")[1]) for line in (DATA / "timing/bermuda_sized_effort.csv").read_text().split()[1:]]
    sized = load(DATA / "timing/bermuda_sized.inp", occasion_covariates={"effort": effort})
    assert fit_cjs(sized, "time:transient", "effort").neg2lnl == pytest.approx(2238.9500, abs=0.01)
    large = load(DATA / "timing/cjs_10000x36.inp")
    assert fit_cjs(large, "time", "time").neg2lnl == pytest.approx(114121.9917, abs=0.01)
