import csv

from PySide6.QtCore import Qt
from PySide6.QtGui import QImage

from tests import sheets
from tests.helpers import import_file, pdf_text
from whaledesk.figures.chart import FlowMap
from whaledesk.ui.widgets.chart_card import ChartCard
from whaledesk.ui.widgets.tables import TableCard


def tick(user, picker, *names):
    menu = picker.menu()
    for action in [each for each in menu.actions() if each.data() in names]:
        menu.popup(picker.mapToGlobal(picker.rect().center()))
        user.qtbot.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(action).center())


def run(user, analysis):
    """Run the chosen method, and open every tab."""
    user.click("Run analysis")
    bar = analysis.results.tabs.tabBar()
    for n in reversed(range(bar.count())):
        user.qtbot.mouseClick(bar, Qt.MouseButton.LeftButton, pos=bar.tabRect(n).center())
    user.wait()
    return analysis.results.run


def test_each_method_on_the_demo_and_then_in_one_report(user, demo):
    user.open(demo)
    analysis = user.go("Analysis")
    form = analysis.form
    user.choose(form.method, "POPAN")
    user.type(form.fields["popan"].widgets["Hold fixed"], "phi=0.96")
    outcome = run(user, analysis)
    header, rows = next(card.table for card in analysis.findChildren(TableCard) if card.isVisible()).plain()
    assert header[2:5] == ["Abundance", "Abundance, lower", "Abundance, upper"]
    assert float(rows[3][3]) < float(rows[3][2]) < float(rows[3][4])
    # The demo has transients, which POPAN cannot model.
    assert (len(outcome.result.fits), "does not allow for transients" in " ".join(outcome.reasons)) == (4, True)

    user.choose(form.method, "Chapman")
    user.type(form.fields["two_samples"].widgets["The pair"], "2022 or so")
    user.click("Run analysis")
    assert "not a pair of occasions" in user.notice
    user.type(form.fields["two_samples"].widgets["The pair"], "2022, 2023")
    assert run(user, analysis).result.pair == (2022, 2023)

    user.choose(form.method, "Multi-site")
    tick(user, form.fields["multisite"].widgets["Sites"], "South Bank", "West Ledge", "North Reef")
    user.type(form.sightings.seasons, "2021-2024")
    assert [season.occasion for season in run(user, analysis).result.seasons] == [2021, 2022, 2023, 2024]

    user.choose(form.method, "Attendance")
    user.type(form.sightings.seasons, "")
    assert run(user, analysis).result.inputs.individuals == 900

    user.click("Make its report")
    user.menu("More", "Add analyses")
    user.click("Add")
    assert "Tick an analysis" in user.top.problem.text
    ticks = user.top.fields[""]
    for row in range(3):
        ticks.setCurrentRow(row)
        user.qtbot.keyClick(ticks, Qt.Key.Key_Space)
    user.click("Add")
    text = pdf_text(user.window.workspaces.workspace("Reports").file)
    chapters = [
        text.index(name) for name in ("Attendance", "POPAN super-population", "Chapman estimate", "Multi-site estimate")
    ]
    assert chapters == sorted(chapters)


def test_migration_with_its_map_and_exports(user, catalogue, write, tmp_path):
    rows = sheets.migrations((0.9, 0.4, 0.1), years=8, whales=80)
    import_file(catalogue, write(sheets.sheet(rows, "id,date,region,latitude,longitude")))
    user.open(catalogue)
    analysis = user.go("Analysis")
    user.choose(analysis.form.method, "Seasonal migration")
    user.click("Run analysis")
    assert "Name the areas" in user.notice
    fields = analysis.form.fields["migration"].widgets
    tick(user, fields["From"], *sheets.FEEDING)
    tick(user, fields["To"], *sheets.BREEDING)
    run(user, analysis)
    assert "go to West" in analysis.results.answer.text()

    (flows,) = [card for card in analysis.findChildren(ChartCard) if isinstance(card.chart, FlowMap)]
    user.will_pick(tmp_path / "map.png")
    flows.export_menu.actions()[0].trigger()
    assert not QImage(tmp_path / "map.png").isNull()
    (table,) = [card for card in analysis.findChildren(TableCard) if card.isVisible()]
    user.will_pick(tmp_path / "table.csv")
    user.qtbot.mouseClick(table.findChild(type(analysis.run_button)), Qt.MouseButton.LeftButton)
    assert len(list(csv.reader((tmp_path / "table.csv").read_text("utf-8-sig").splitlines()))) == 7
    user.click("Make its report")
    assert "Do not quote these probabilities" in pdf_text(user.window.workspaces.workspace("Reports").file)


def test_months_as_occasions_in_the_abundance_report(user, demo):
    user.open(demo)
    analysis = user.go("Analysis")
    user.choose(analysis.form.sightings.occasions, "Months")
    user.type(analysis.form.sightings.seasons, "2022-2023")
    assert str(run(user, analysis).provenance.periods[-1]).startswith("2023-0")
    user.click("Make its report")
    assert "An occasion is a calendar month" in pdf_text(user.window.workspaces.workspace("Reports").file)
