from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt

from tests import sheets
from tests.analysis.simulated_sources import PLAIN, by_region, dated
from tests.estimation.simulated_families import trap_matrix
from tests.helpers import import_file, pdf_text
from tests.ui.test_method_panels import run, tick
from whaledesk.ui.widgets.chart_card import ChartCard
from whaledesk.ui.widgets.tables import TableCard


def analysis_of(user, catalogue, path):
    import_file(catalogue, path)
    user.open(catalogue)
    return user.go("Analysis")


def own_formulas(user, analysis, method, kind, lines):
    user.choose(analysis.form.method, method)
    widgets = analysis.form.fields[kind].widgets
    user.choose(widgets["Compare"], "My own")
    for name, text in lines.items():
        user.type(widgets[name], text)
    return widgets


def open_tab(user, analysis, name):
    """The titles of its tables and charts."""
    bar = analysis.results.tabs.tabBar()
    (place,) = (n for n in range(bar.count()) if bar.tabText(n) == name)
    user.qtbot.mouseClick(bar, Qt.MouseButton.LeftButton, pos=bar.tabRect(place).center())
    user.wait()
    page = analysis.results.tabs.currentWidget()
    tables = {card.view.accessibleName(): card for card in page.findChildren(TableCard) if card.isVisible()}
    return tables | {card.chart.title: card for card in page.findChildren(ChartCard)}


def report_text(user):
    user.click("Make its report")
    return pdf_text(user.window.workspaces.workspace("Reports").file)


def test_closed_pradel_and_robust_design(user, catalogue, write):
    sheet, _, totals = dated(replace(PLAIN, away=0.3, detection=0.7, days=PLAIN.days[:5]), 1)
    analysis = analysis_of(user, catalogue, write(sheet))
    form = analysis.form
    user.choose(form.method, "Closed")
    user.choose(form.fields["closed"].widgets["Surveys by"], "Month")
    user.choose(form.marking.widgets["Plain animals"], "Add, by a known")
    user.click("Run analysis")
    assert "not a share of marked animals" in user.notice
    user.type(form.marking.widgets["Share marked"], "100/200")
    (line,) = run(user, analysis).result.lines
    assert line.total.estimate == pytest.approx(2 * totals[2005], abs=2 * line.total.se)
    user.choose(form.marking.widgets["Plain animals"], "Not counted")

    widgets = own_formulas(user, analysis, "Pradel", "pradel", {"Detection, p": "1", "Change": "1"})
    user.choose(widgets["Change is"], "Recruitment")
    assert [fit.name for fit in run(user, analysis).result.fits] == ["phi(1) p(1) f(1)"]

    widgets = own_formulas(user, analysis, "Robust", "robust", {"Survival, φ": "1", "Detection, p": "weather"})
    user.choose(widgets["Surveys by"], "Month")
    user.click("Run analysis")
    assert "'weather' is not a term of p" in user.notice
    user.type(widgets["Detection, p"], "session*time")
    assert len(run(user, analysis).result.fits) == 3
    assert set(open_tab(user, analysis, "Emigration")) == {"Rates", "Evidence"}
    assert "are away in the next" in report_text(user)


def test_multistate_with_regions_and_from_a_mark_file(user, catalogue, write):
    analysis = analysis_of(user, catalogue, write(by_region(1, 150)[0]))
    widgets = own_formulas(user, analysis, "Multistate", "multistate", {"Survival, φ": "1", "Detection, p": "1"})
    tick(user, widgets["States"], "North", "South")
    assert run(user, analysis).result.states == ("North", "South")
    user.will_pick(write("AAB0 9;\nA0AA 8;\nBB0A 7;\n0BBB 9;\n0A0B 6;\nB000 20;\n0AA0 9;", "states.inp"))
    user.choose(analysis.form.source, "A MARK file")
    assert (run(user, analysis).result.states, widgets["States"].isVisible()) == (("A", "B"), False)
    assert "The chance that a survivor is in each state" in report_text(user)


def test_trap_response_is_offered_when_the_tests_find_it(user, catalogue, write):
    seen, present = trap_matrix(np.random.default_rng(1), 600, 0.7, 0.35, occasions=6)
    rows = [(f"W{n}", f"{2001 + t}-07-01") for n, t in np.argwhere(seen)]
    analysis = analysis_of(user, catalogue, write(sheets.sheet(rows, "id,date")))
    user.choose(analysis.form.fields["abundance"].widgets["Model"], "Grove")
    user.choose(analysis.form.fields["abundance"].widgets["Intervals by"], "Delta")
    user.click("Run analysis")
    assert "find trap response" in analysis.results.offer.text
    user.click("Use the model that allows for it")
    found = analysis.results.run
    assert (found.method, analysis.results.offer.isVisible()) == ("jolly_seber", False)
    assert dict(found.totals)[2005].lower < present[:, 4].sum() < dict(found.totals)[2005].upper


def test_sensitivity_plan_averaged_models_and_fallbacks(user, demo):
    user.open(demo)
    analysis = user.go("Analysis")
    user.choose(analysis.form.fields["abundance"].widgets["Model"], "Grove")
    user.choose(analysis.form.fields["abundance"].widgets["Intervals by"], "Delta")
    user.click("Run analysis")
    bar = analysis.results.tabs.tabBar()
    assert bar.tabRect(bar.count() - 1).right() < analysis.results.tabs.width()
    assert {"What would change the answer", "Other choices"} <= set(open_tab(user, analysis, "What if"))
    assert set(open_tab(user, analysis, "Next season")) == {"For precision", "To see a decline"}
    user.click_cell(open_tab(user, analysis, "Models")["Models averaged"].view, 1)
    rows = open_tab(user, analysis, "Models")["Parameters"].table.rows
    expected = [each.estimate for each in analysis.results.run.averaged[1].real]
    assert [float(row[1]) for row in rows] == pytest.approx(expected, abs=0.001)

    for seasons, method, words in (("2023-2024", "chapman", "Chapman's (n₁+1)"), ("2024", "multisite", "Poisson")):
        user.type(analysis.form.sightings.seasons, seasons)
        assert run(user, analysis).method == method
        assert set(open_tab(user, analysis, "Abundance")) == {"Identified"}
        assert words in user.texts()
