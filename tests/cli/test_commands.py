import subprocess
import sys

import pytest
from pypdf import PdfReader

from tests.helpers import pdf_text, query
from tests.shared_data import BERMUDA_EFFORT, BERMUDA_SHEET, REFERENCE, expected, needs_shared
from whaledesk.cli import main

DIPPER = REFERENCE / "dipper" / "histories.inp"


@needs_shared
def test_bermuda_from_sheet_to_report(cli, tmp_path):
    folder, report = tmp_path / "bermuda", tmp_path / "report.pdf"
    imported = cli.json("import", folder, BERMUDA_SHEET)
    assert [imported[key] for key in ("rows", "imported", "duplicates", "set_aside")] == [1723, 1721, 2, []]
    assert '"Serial Date" disagrees' in imported["warnings"][0]
    summary = cli.json("summary", folder)
    wanted = {"individuals": 1268, "first_date": "2005-05-05", "last_date": "2017-04-30", "partial_dates": 2}
    assert summary.items() >= wanted.items()

    result = cli.json(
        "report",
        folder,
        "-o",
        report,
        "--months",
        "12-5",
        "--seasons",
        "2010-2017",
        "--effort",
        BERMUDA_EFFORT,
        "--method",
        "grove",
    )
    assert (result["individuals"], result["seen"]) == (1113, [119, 137, 211, 202, 119, 233, 113, 157])
    peers = {
        (f["Phi"][1:].replace("new", "transient"), f["p"][1:]): f["neg2lnl"]
        for f in expected("bermuda_2010_2017")["cjs"]["fits"]
    }
    assert {(m["phi"], m["p"]): m["neg2lnl"] for m in result["models"]} == pytest.approx(peers, abs=0.01)
    assert sum(model["weight"] for model in result["models"]) == pytest.approx(1)
    latest, text = result["abundance"][-1], pdf_text(report)
    assert f"About {round(latest['estimate'], -2):,.0f} whales in 2017" in text
    assert f"An estimated {latest['estimate']:,.0f} whales" in text
    assert f"{latest['lower']:,.0f} to {latest['upper']:,.0f}" in text
    assert all(
        words in text for words in ("Methods", "1,000 bootstrap replicates", "Total so far", "1,361.44", "65.62")
    )


@needs_shared
def test_fit_and_gof_on_a_mark_file(cli):
    fit = cli.json(
        "fit", "cjs", DIPPER, "--groups", "sex=Female,Male", "--phi", "time", "--p", "time", "--bootstrap", 0
    )
    assert (fit["neg2lnl"], fit["aicc"]) == pytest.approx((656.9502, 679.5879), abs=0.001)
    assert (fit["parameters"], fit["converged"]) == (11, True)
    assert [each["label"] for each in fit["real"]["p"]] == [f"p[{n}]" for n in range(2, 8)]
    assert [each["occasion"] for each in fit["abundance"] if each["estimate"] is None] == [1, 7]
    assert cli.json("fit", "cjs", DIPPER, "--intervals", "1,2,1,0.5,1,3")["neg2lnl"] == pytest.approx(
        716.977, abs=0.001
    )

    pooled, by_sex = cli.json("gof", DIPPER), cli.json("gof", DIPPER, "--groups", "sex=Female,Male")
    assert (pooled["overall"]["chi2"], pooled["c_hat"]) == pytest.approx((14.109, 14.109 / 12), abs=0.01)
    assert (by_sex["overall"]["chi2"], by_sex["overall"]["df"]) == (pytest.approx(10.276 + 11.062, abs=0.02), 21)
    assert "phi[Female]" in cli.text("fit", "cjs", DIPPER, "--groups", "sex=Female,Male", "--phi", "sex")
    assert "Fisher" in cli.text("gof", DIPPER, "--components")


def test_the_demo_says_that_it_is_simulated(cli, tmp_path, monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(sys, "platform", "linux")
    report = cli.text("demo", tmp_path / "demo", "--whales", 400).splitlines()[-1]
    assert all("Simulated data" in page.extract_text() for page in PdfReader(report).pages)
    assert "(simulated data)\n400 whales" in cli.text("summary", tmp_path / "demo")


def test_a_report_is_stored_with_its_catalogue(cli, demo, tmp_path):
    result = cli.json("report", demo.folder, "-o", tmp_path / "r.pdf", "--months", "auto", "--no-log", "--bootstrap", 0)
    assert (result["months"], len(result["models"]), result["bootstrap"]) == ([12, 5], 10, None)
    assert query(demo, "SELECT title FROM run") == [("2015 to 2024, December to May",)]


@pytest.mark.parametrize("rows", ["", "A,2015-03-04\nA,2016-03-04\n"])
def test_insufficient_data_get_a_report_with_no_number(cli, write, tmp_path, rows):
    result = cli.json("report", write("id,date\n" + rows), "-o", tmp_path / "r.pdf")
    assert (result["verdict"], result["abundance"], result["models"]) == ("insufficient", [], [])
    assert "These data cannot support an estimate" in pdf_text(tmp_path / "r.pdf")
    assert result["warnings"][0] in pdf_text(tmp_path / "r.pdf")


def test_users_text_prints_as_typed(cli, write, tmp_path):
    region = '#panic("x") <b>$a_b$ *Þ* \\ @ref'
    sheet = write(f"id;date;region\nA;2015-03-04;{region}\n")
    cli.json("report", sheet, "-o", tmp_path / "r.pdf", "--region", region)
    assert region in pdf_text(tmp_path / "r.pdf")


def test_refusals_give_the_cause_and_write_nothing(cli, write, tmp_path):
    sheet, mark = write("id,date\nA,03/04/2015\n"), write("101 5;\n110 5;\n", "a.inp")
    before = set(tmp_path.iterdir())
    for words, cause in (
        (["import", tmp_path / "new", sheet], "--date-order dmy or --date-order mdy"),
        (["import", tmp_path / "new", tmp_path / "absent.csv"], "There is no file"),
        (["import", tmp_path / "new", sheet, "--map", "id=Tag"], 'no column "Tag"'),
        (["summary", tmp_path / "new"], "There is no catalogue"),
        (["report", mark, "-o", tmp_path / "r.txt"], "End the name with .pdf"),
        (["fit", "cjs", mark, "--p", "effort"], "Give a survey log"),
        (["fit", "cjs", mark, "--months", "12-5"], "has no dates"),
        (["fit", "cjs", mark, "--fix", "phi=high"], "Give a number"),
        (["gof", mark, "--intervals", "1"], "needs 2 intervals"),
        (["gof", sheet, "--months", "13-2"], "like 12-5"),
    ):
        assert cause in cli.refusal(*words)
    assert cli.json("import", tmp_path / "new", sheet, "--date-order", "dmy", "--dry-run")["imported"] == 1
    assert set(tmp_path.iterdir()) == before


@pytest.mark.parametrize("words", [["sumary"], ["fit"], ["report", "a.inp"], ["import", "c", "f", "--map", "id"]])
def test_wrong_usage_is_status_2(words):
    with pytest.raises(SystemExit) as stopped:
        main(words)
    assert stopped.value.code == 2


def test_fitting_a_mark_file_loads_neither_qt_nor_the_database(write):
    script = (
        "import sys; from whaledesk.cli import main; assert main(['fit', 'cjs', sys.argv[1]]) == 0;"
        "assert not {'PySide6', 'sqlalchemy', 'pandas'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script, write("101 5;\n110 5;\n100 9;", "a.inp")]).returncode == 0
