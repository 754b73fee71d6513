import csv
import threading

import docx
import pytest
from PIL import Image
from PySide6.QtCore import QPointF
from PySide6.QtGui import QImage

from tests.helpers import import_file, pdf_text, query
from tests.shared_data import BERMUDA_EFFORT, BERMUDA_SHEET, REFERENCE, expected, needs_shared
from tests.sheets import sheet, two_samples
from tests.studies import Design, simulate_study
from whaledesk.catalogue.records import whales
from whaledesk.ui.services import running
from whaledesk.ui.shell.screens import WORKSPACES
from whaledesk.ui.widgets.tables import TableCard


def test_one_click_from_the_welcome_page_demo_to_a_pdf(user):
    user.click("Try the simulated demo")
    assert "Simulated data" in user.texts()
    assert "Season: December to May" in user.texts()
    user.click("Abundance report")
    assert user.window.workspaces.current == "Reports"
    reports = user.window.workspaces.workspace("Reports")
    assert "900 whales identified in 10 seasons" in pdf_text(reports.file)
    assert len(reports.pages.pages) >= 4

    user.window.workspaces.context.edit(lambda catalogue: whales.add_whale(catalogue, "New"))
    assert "has changed since" in reports.stale.text
    user.press("Ctrl+Z")
    assert reports.stale.text == ""


def test_a_report_gets_a_letterhead_is_saved_for_word_and_its_bundle_is_checked(user, demo, tmp_path):
    user.open(demo)
    user.click("Abundance report")
    reports = user.window.workspaces.workspace("Reports")
    plain = reports.file
    user.click("Name, logo and aims")
    user.fill(Organisation="<b>Reef & Co</b>", Precision="10")
    user.will_pick(demo.folder / "catalogue.sqlite")
    user.click("Choose…")
    assert "The logo catalogue.sqlite is damaged" in user.top.problem.text
    Image.new("RGB", (60, 30), "teal").save(tmp_path / "logo.jpg")
    user.will_pick(tmp_path / "logo.jpg")
    user.click("Choose…")
    user.click("Save")
    assert all(words in pdf_text(reports.file) for words in ("<b>Reef & Co</b>", "standard error of 10 % of"))
    assert (reports.stale.text, "Reef & Co" in pdf_text(plain)) == ("", False)

    user.will_pick(tmp_path / "for the minister")
    user.menu("Save as", "Word")
    assert docx.Document(tmp_path / "for the minister.docx").core_properties.author == "<b>Reef & Co</b>"
    user.will_pick(tmp_path / "for the minister.docx.bundle.zip")
    user.menu("More", "Check a bundle")
    assert "every figure is the same" in user.notice
    assert (reports.list.count(), reports.undecided.isVisible()) == (2, False)


def test_a_doubtful_id_that_matters_is_opened_from_the_report(user, catalogue, write):
    rows = [*two_samples("fluke", 40, 40, 50, 50, 10), ("fluke0?", "2003-10-05", "fluke")]
    import_file(catalogue, write(sheet(rows, "id,date,feature")))
    user.open(catalogue)
    user.click("Abundance report")
    # Confirmed, 51 whales share 11 with the 40; rejected, they share 10.
    assert f"{41 * 52 / 11 - 41 * 52 / 12:.1f} whales" in user.texts()
    user.click("fluke0? on 2003-10-05")
    table = user.window.workspaces.workspace("Sightings").table
    assert (user.window.workspaces.current, table.model.rowCount()) == ("Sightings", 1)


@needs_shared
def test_the_bermuda_report_from_an_empty_window(user, tmp_path):
    user.will_pick(tmp_path / "Bermuda")
    user.click("New catalogue")
    user.will_pick(BERMUDA_SHEET)
    user.click("Import a sheet")
    assert user.top.columns["date"].currentText() == "Day_Month_Year"
    user.click("Import 1,721 rows")
    assert user.window.workspaces.workspace("Overview").figures["Whales"].text() == "1,268"

    analysis = user.go("Analysis")
    user.choose(analysis.form.sightings.first_month, "December")
    user.choose(analysis.form.sightings.last_month, "May")
    user.type(analysis.form.sightings.seasons, "2010-2017")
    user.will_pick(BERMUDA_EFFORT)
    user.choose(analysis.form.effort, "From a file")
    user.click("Run analysis")
    run = analysis.results.run
    peers = sorted(fit["neg2lnl"] for fit in expected("bermuda_2010_2017")["cjs"]["fits"])
    assert sorted(model.neg2lnl for model in run.models) == pytest.approx(peers, abs=0.01)
    assert run.grove.bootstrap.replicates == 1000
    for tab in range(analysis.results.tabs.count()):
        analysis.results.tabs.setCurrentIndex(tab)
    assert 15 in [card.view.model().rowCount() for card in analysis.findChildren(TableCard)]

    user.click("Make its report")
    user.will_pick(tmp_path / "copy")
    user.menu("Save as", "PDF")
    assert "1,113 whales identified in 8 seasons" in pdf_text(tmp_path / "copy.pdf")


@needs_shared
def test_a_mark_file_with_groups_and_own_formulas(user, catalogue):
    user.open(catalogue)
    analysis = user.go("Analysis")
    user.will_pick(REFERENCE / "dipper" / "histories.inp")
    user.choose(analysis.form.source, "A MARK file")
    fields = analysis.form.fields["abundance"].widgets
    user.choose(fields["Model"], "Grove")
    user.choose(fields["Compare"], "My own")
    user.type(fields["Survival, φ"], "sex")
    user.type(fields["Detection, p"], "sex")
    user.click("Run analysis")
    assert "'sex' is not a term" in user.notice
    user.type(analysis.form.groups, "sex=Female,Male")
    user.click("Run analysis")
    assert analysis.results.run.models[0].neg2lnl == pytest.approx(666.152, abs=0.001)


def test_the_usual_model_takes_an_error_rate_and_the_aims_give_the_removal(user, catalogue, write):
    observations, truth, _ = simulate_study(Design(200, 0, 0.95, 0.4, (30, 34, 28, 36, 31), missed=0.1), 1)
    frame = observations.sightings
    import_file(catalogue, write(frame[["whale", "date"]].to_csv(index=False, header=["id", "date"])))
    user.open(catalogue)
    analysis = user.go("Analysis")
    fields = analysis.form.fields["abundance"].widgets
    assert [name for name, widget in fields.items() if widget.isVisible()] == ["Model", "Missed matches", "Seed"]
    user.choose(fields["Missed matches"], "At a known rate")
    user.type(fields["Error rate"], "0.1\t")
    user.click("Run analysis")
    run = analysis.results.run
    assert abs(run.totals[-1][1].estimate - truth[2005]) < 2.5 * run.totals[-1][1].se
    assert all(words in user.texts() for words in ("of them came in 2005", "allows for 10 % of matches"))

    user.click("Make its report")
    user.click("Name, logo and aims")
    user.fill(R_max="0.07\t")
    user.click("Save")
    assert "Give both" in user.texts()
    user.fill(**{"Recovery factor": "0.5\t"})
    user.click("Save")
    text = " ".join(pdf_text(user.window.workspaces.workspace("Reports").file).split())
    assert f"removal is {run.n_min * 0.035 * 0.5:.1f} whales a year" in text


def test_a_saved_selection_comes_back(user, demo):
    user.open(demo)
    form = user.go("Analysis").form.sightings
    form.regions.menu().actions()[0].trigger()
    user.type(form.seasons, "2016-2020")
    wanted = form.selection()
    user.click("Save…")
    user.fill(Name="North")
    user.press("Return")
    user.open(demo)
    form = user.go("Analysis").form.sightings
    user.choose(form.saved, "North")
    assert form.selection() == wanted
    assert (wanted.regions, wanted.seasons) == (("North Reef",), (2016, 2020))


def test_cancelling_stores_nothing(user, demo, monkeypatch, qtbot):
    go_on, analyse = threading.Event(), running.appraise
    monkeypatch.setattr(running, "appraise", lambda *arguments: go_on.wait(30) and analyse(*arguments))
    user.open(demo)
    user.window.workspaces.workspace("Overview").report_button.click()
    assert user.window.cancel_button.isVisible()
    user.window.cancel_button.click()
    go_on.set()
    user.wait()
    assert (user.window.workspaces.current, query(demo, "SELECT * FROM run")) == ("Overview", [])


def test_a_superseded_result_is_dropped(user, catalogue):
    user.open(catalogue)
    tasks, release, results = user.window.workspaces.context.tasks, threading.Event(), []
    tasks.start("same", lambda _: release.wait(30) and "old", results.append)
    tasks.start("same", lambda _: release.set() or "new", results.append)
    user.wait()
    assert results == ["new"]


def test_a_plot_gives_values_on_hover_and_exports(user, demo, tmp_path):
    user.open(demo)
    card = user.window.workspaces.workspace("Overview").discovery
    position = card.plot.position_at(QPointF(card.plot.width() - 85, card.plot.height() / 2))
    assert card.chart.describe(position).startswith("2024\nNew: ")
    assert card.chart.describe(position).endswith("Total so far: 900")
    for action, suffix in zip(card.export_menu.actions(), ("png", "pdf", "csv"), strict=True):
        user.will_pick(tmp_path / f"plot.{suffix}")
        action.trigger()
    assert QImage(str(tmp_path / "plot.png")).width() == 2160
    assert "Seen before" in pdf_text(tmp_path / "plot.pdf")
    assert (
        sum(int(row["New"]) for row in csv.DictReader((tmp_path / "plot.csv").read_text("utf-8-sig").splitlines()))
        == 900
    )


@pytest.mark.parametrize("look", ["light", "dark"])
def test_every_workspace_is_reached_by_keyboard_and_fits_a_small_laptop(user, demo, look):
    user.window.theme.choose(look)
    user.open(demo)
    for key, name in zip("D1234567890", ["Day", *WORKSPACES], strict=True):
        user.press(f"Ctrl+{key}")
        assert user.window.workspaces.current == name
        least = user.window.centralWidget().minimumSizeHint()
        assert least.width() <= 1366
        assert least.height() <= 660
    assert (user.window.palette().window().color().lightness() < 100) == (look == "dark")
    user.window.theme.choose("light")
