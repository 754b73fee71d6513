import pytest

from tests.analysis.simulated_sources import PLAIN, by_region, dated
from tests.shared_data import BERMUDA_SHEET, REFERENCE, expected, needs_shared

KEYS = {"neg2lnl", "parameters", "aicc", "converged", "real", "abundance", "warnings"}
ESTIMATE = {"estimate", "se", "lower", "upper"}
BERMUDA = (BERMUDA_SHEET, "--months", "12-5", "--seasons", "2010-2017")
SMALL = "1100 6;\n1010 5;\n0111 3;\n0101 4;\n1001 2;\n0011 5;\n1000 20;\n"


def fit(cli, *words):
    found = cli.json("fit", *words)
    assert set(found) >= KEYS
    assert found["converged"] is True
    assert all(set(each) == {*ESTIMATE, "occasion"} for each in found["abundance"])
    assert all(set(each) >= {*ESTIMATE, "label"} for group in found["real"].values() for each in group)
    return found


@needs_shared
def test_closed_is_by_the_full_likelihood_unless_told(cli):
    path, taxis = REFERENCE / "carothers_taxicabs/histories.inp", expected("carothers_taxicabs")
    for words, model in (((), "M0"), (("--p", "c"), "Mb"), (("--model", "Mb"), "Mb")):
        found, theirs = fit(cli, "closed", path, *words), taxis["published"][model]
        assert (found["aicc"], found["abundance"][0]["estimate"]) == pytest.approx(
            (theirs["aicc"], theirs["N"]), abs=0.01
        )
    assert "Chao's lower bound: 407 (364 to 474)" in cli.text("fit", "closed", path)
    path, theirs = REFERENCE / "mark_closed/mark_a88ca8.inp", expected("mark_closed")["mark"][0]
    assert "--likelihood huggins" in cli.refusal("fit", "closed", path, "--covariates", "X", "--p", "X")
    found = fit(cli, "closed", path, "--covariates", "X", "--p", "X+time", "--likelihood", "huggins")
    assert found["neg2lnl"] == pytest.approx(theirs["neg2lnl"], abs=0.01)


@needs_shared
def test_pradel_from_the_bermuda_sheet(cli):
    found, theirs = fit(cli, "pradel", *BERMUDA, "--p", "time"), expected("bermuda_2010_2017")["pradel"][1]
    assert found["neg2lnl"] == pytest.approx(theirs["neg2lnl"], abs=0.01)
    assert [each["label"] for each in found["real"]["p"]] == [f"p[{year}]" for year in range(2010, 2018)]


@needs_shared
def test_three_resightings_give_no_number_of_animals(cli):
    found = fit(cli, "closed", *BERMUDA)
    assert [each["estimate"] for each in (*found["abundance"], *found["real"]["f0"], found["chao"])] == [None] * 3


@needs_shared
@pytest.mark.parametrize("sessions", [("--secondary", "3,3,3,3,3,3"), ("--intervals", "0,0,1," * 5 + "0,0")])
def test_robust_from_a_mark_file(cli, sessions):
    theirs = expected("mark_robust_simulated")["mark"][1]
    found = fit(cli, "robust", REFERENCE / "mark_robust_simulated" / theirs["data"], *sessions, "--p", "1", "--c", "1")
    assert (found["neg2lnl"], found["aicc"]) == pytest.approx((theirs["neg2lnl"], theirs["aicc"]), abs=0.01)
    assert [each["occasion"] for each in found["abundance"]] == [1, 2, 3, 4, 5, 6]


@needs_shared
def test_multistate_from_a_mark_file(cli):
    theirs = expected("mark_multistate_cypripedium")["mark"][0]
    words = ("multistate", REFERENCE / "mark_multistate_cypripedium" / theirs["data"], "--p", "1", "--psi", "state")
    assert fit(cli, *words, "--phi", "state")["neg2lnl"] == pytest.approx(theirs["neg2lnl"], abs=0.01)
    assert "at least 350" in cli.text("fit", *words)


def test_sheets_with_dates_and_regions(cli, write):
    sheet, log, totals = dated(PLAIN, 1)
    source = (write(sheet), "--months", "12-5", "--effort", write(log, "log.csv"), "--secondary", "months")
    found = fit(cli, "robust", *source, "--emigration", "none", "--p", "session+log_effort", "--fix", "phi=0.92")
    assert {each["occasion"]: each["estimate"] for each in found["abundance"]} == pytest.approx(totals, rel=0.15)
    found = fit(cli, "closed", *source, "--seasons", "2004", "--p", "time", "--marked", "0.5+-0.01")
    assert found["total_abundance"][0]["lower"] < 2 * totals[2004] < found["total_abundance"][0]["upper"]
    found = fit(cli, "multistate", write(by_region(1)[0]), "--states", "North,South+West")
    assert (len(found["real"]["psi"]), list(found["groups"])) == (4, ["North", "South+West"])


def test_cjs_takes_trap_response_when_the_tests_call_for_it(cli, write):
    path = write(
        "11110 30;\n11000 25;\n01111 30;\n10010 4;\n10000 60;\n01000 50;\n00111 25;\n10001 12;\n01001 14;\n10011 9;",
        "a.inp",
    )
    assert "find trap response" in " ".join(cli.json("gof", path)["warnings"])
    just_seen, otherwise = fit(cli, "cjs", path, "--p", "trap")["real"]["p"]
    assert just_seen["lower"] > otherwise["upper"]


def test_unmarked_from_an_estimate(cli):
    total = cli.json("unmarked", "--abundance", "200", "--se", "20", "--marked", "120/150")["total"]
    assert (total["estimate"], total["se"]) == pytest.approx((250, 27.0), abs=0.01)


def test_unmarked_from_a_source(cli, write):
    words = ("unmarked", write(SMALL, "small.inp"), "--method", "closed", "--marked", "0.5")
    found = cli.json(*words)
    assert found["total"]["estimate"] == 2 * found["abundance"][0]["estimate"]
    assert "take it as exact" in cli.text(*words)


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("closed --phi 1", "no use for --phi"),
        ("closed --model Mt --p time", "itself a formula"),
        ("closed --pi time", "Only a mixture"),
        ("closed --p weather", "'weather' is not a term of p"),
        ("closed --secondary weeks", "already given"),
        ("closed --marked 7/3", "never the larger"),
        ("closed --marked most", "not a share of marked animals"),
        ("closed --marked scores", "only a catalogue keeps"),
        ("closed --c-hat 0.5", "c-hat must be 1 or more"),
        ("pradel --lambda 1 --f 1", "not both"),
        ("robust", "--secondary 3,3,2"),
        ("robust --secondary 2,3", "does not divide the 4 occasions"),
        ("robust --secondary 2,2 --intervals 1,0,1", "disagree"),
        ("robust --secondary 2,2 --emigration none --gamma time", "there is no gamma"),
        ("robust --secondary 2,2 --seasons 1-3", "numbered 1 to 2"),
        ("multistate", "With one state, fit a CJS model"),
        ("multistate --states A,B", "its own letters"),
    ],
)
def test_refusals(cli, write, words, said):
    family, *rest = words.split()
    assert said in cli.refusal("fit", family, write(SMALL, "small.inp"), *rest)


def test_refusals_of_files(cli, write):
    assert "line 2" in cli.refusal("fit", "multistate", write("AB0 1;\nA-B 1;", "bad.inp"))
    assert "fit a multistate model" in cli.refusal("fit", "pradel", write("AB0 1;", "states.inp"))
    sheet = write("id,date\nA,2020\nB,2020\nA,2021")
    assert "give the sightings regions" in cli.refusal("fit", "multistate", sheet)
    assert "No day" in cli.refusal("fit", "robust", sheet)
    assert "left to analyse" in cli.refusal("fit", "closed", sheet)
    assert "not a way to group" in cli.refusal("fit", "closed", sheet, "--secondary", "fortnights")


def test_the_reason_for_no_abundance_comes_first(cli, write):
    text = cli.text("fit", "closed", write("110 3;\n100 40;\n010 40;\n001 40;\n", "few.inp"))
    assert text.startswith("No abundance is given. Animals were seen again on a later occasion only 3 times")
