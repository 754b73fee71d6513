import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtWidgets import QPushButton

from tests.helpers import import_file, query
from tests.photographs import import_photos, photograph
from whaledesk.catalogue.records import regions
from whaledesk.catalogue.records.values import RegionRecord

LEFT = Qt.MouseButton.LeftButton


def become(user, name):
    user.press("Ctrl+U")
    user.fill(Name=name)
    user.press("Return")


def keys(user, text):
    for key in text:
        user.press(key)


def on_map(workspace, longitude, latitude):
    return workspace.map.mapFromScene(workspace.box.mapViewToScene(QPointF(longitude, latitude)))


def drag(user, widget, start, end):
    user.qtbot.mouseMove(widget, start)
    user.qtbot.mousePress(widget, LEFT, pos=start)
    for share in (0.5, 1):
        user.qtbot.wait(20)
        user.qtbot.mouseMove(widget, start + (end - start) * share)
    user.qtbot.mouseRelease(widget, LEFT, pos=end)
    user.wait()


def test_from_a_photo_folder_to_a_changed_estimate(user, demo, tmp_path):
    query(demo, "UPDATE review SET state = 'unusable' WHERE state != 'settled'")
    ((known,),) = query(
        demo, "SELECT min(number) FROM whale WHERE id IN (SELECT whale_id FROM sighting GROUP BY 1 HAVING count(*) = 1)"
    )
    for n, latitude in enumerate((32.80, 32.81, 32.82, 32.95)):
        photograph(tmp_path / "card" / f"IMG_{n}.jpg", f"2024-04-1{n} 10:00:00", (latitude, -64.5), whale=500 + n)
    user.open(demo)

    def estimate():
        analysis = user.go("Analysis")
        user.choose(analysis.form.fields["abundance"].widgets["Intervals by"], "Delta")
        user.click("Run analysis")
        return analysis.results.run

    before = estimate()
    user.will_pick(tmp_path / "card")
    user.press("Ctrl+Shift+I")
    user.click("Import 4 photos")

    review = user.go("Review")
    for person, third in (("Ana", "11111"), ("Ben", "11141")):  # the worse score rejects the third photo
        become(user, person)
        for grades in ("12111", "21111", third, "11111"):
            assert review.scoring.evidence.title.startswith("IMG_")
            keys(user, grades + "313")
    user.qtbot.mouseClick(review.tabs.tabBar(), LEFT, pos=review.tabs.tabBar().tabRect(1).center())
    for person in ("Ana", "Ben"):
        become(user, person)
        assert review.matching.case.own[0].title == "IMG_0.jpg"
        keys(user, "DF")
        user.fill(Number=known)
        user.press("Return")
        keys(user, "S" + "NN" * 3)
        assert "Nothing for you to review" in user.texts()
    assert query(demo, "SELECT count(*) FROM whale") == [(903,)]

    workspace = user.go("Map")
    user.click("Draw a region")
    for corner in ((-64.6, 32.9), (-64.4, 32.9), (-64.4, 33.0), (-64.6, 33.0)):  # around the fourth photo
        user.qtbot.mouseClick(workspace.map.viewport(), LEFT, pos=on_map(workspace, *corner))
    user.press("Return", workspace.map)
    user.fill(Name="Shipping lane")
    user.choose(user.top.fields["Role"], "Excluded")
    user.click("Add")

    after = estimate()
    ledger = {line.rule: line.sightings for line in after.provenance.ledger}
    assert (ledger["In an excluded region"], ledger["Photos below the quality threshold"]) == (1, 1)
    assert (after.inputs.seen[-1], after.inputs.new[-1]) == (before.inputs.seen[-1] + 2, before.inputs.new[-1] + 1)
    assert after.totals[-1][1].estimate != pytest.approx(before.totals[-1][1].estimate, abs=0.5)


def test_the_two_photos_move_together_and_a_verdict_can_be_taken_back(user, demo):
    user.open(demo)
    user.click("Review")
    panel = user.window.workspaces.workspace("Review").matching
    left, right = panel.comparison.left, panel.comparison.right
    plain, width = left.image().pixelColor(450, 300).lightness(), left.frame().width()
    keys(user, "++]]]O")
    drag(user, right, QPoint(200, 200), QPoint(260, 220))
    assert left.frame().width() == pytest.approx(1.96 * width)
    assert left.frame().center().x() == pytest.approx(left.width() / 2 + 60, abs=2)
    assert (left.image().pixelColor(450, 300).lightness() > plain, left.overlay) == (True, right)

    first = panel.case.review_id
    keys(user, "N")
    assert "Press N again" in panel.warning.text
    keys(user, "N")
    assert panel.case.review_id != first
    user.press("Ctrl+Z")
    assert panel.case.review_id == first
    user.choose(panel.queue, "Consensus")
    assert "Simulated curator A:" in panel.warning.text


def test_a_second_crop_is_a_second_animal_and_photos_can_be_grouped(user, catalogue, tmp_path):
    import_photos(catalogue, *(photograph(tmp_path / f"{n}.jpg", f"2024-04-01 10:00:0{n}", whale=n) for n in range(3)))
    user.open(catalogue)
    workspace = user.go("Photos")
    view = workspace.details.view
    drag(user, view, view.point_at(0.1, 0.2).toPoint(), view.point_at(0.5, 0.8).toPoint())
    assert workspace.details.current.picture.crop == pytest.approx((0.1, 0.2, 0.4, 0.6), abs=0.01)
    user.click("Mark another")
    drag(user, view, view.point_at(0.6, 0.2).toPoint(), view.point_at(0.9, 0.8).toPoint())
    assert query(catalogue, "SELECT count(*), count(DISTINCT encounter_id) FROM sighting") == [(4, 1)]
    user.click_cell(workspace.view, 1)
    user.press("Shift+Right", workspace.view)
    user.press("G")
    assert query(catalogue, "SELECT count(*) FROM review") == [(3,)]


def test_merging_and_splitting_on_a_whales_page(user, catalogue, write):
    import_file(catalogue, write("id,date,lat,lon\nW1,2015-03-01,32,-64\nW2,2015-03-02,64,-20\nW2,2016-03-02,32,-64"))
    user.open(catalogue)
    whales = user.go("Whales")
    user.click_cell(whales.table.view, 0)
    user.press("Return", whales.table.view)
    user.click("Merge…")
    user.fill(**{"The other whale": "W2"})
    assert all(words in user.texts() for words in ("W1 gains 2 sightings", "too fast"))
    user.click("Merge anyway")
    assert (len(whales.page.whale.sightings), "too fast" in whales.page.conflicts.text) == (3, True)
    user.click_cell(whales.page.sightings, 1)
    user.click("Split…")
    user.click("Split")
    assert (len(whales.page.whale.sightings), whales.page.conflicts.text) == (2, "")
    user.click("All whales")
    user.type(whales.table.search, "W2")
    assert [whales.table.model.record(0)["number"], whales.table.model.rowCount()] == ["W1", 1]


def test_dragging_a_corner_and_cutting_a_hole_reassign_sightings(user, catalogue, write):
    import_file(catalogue, write("id,date,lat,lon\nA,2015,-25,179\nB,2015,-25,-177"))
    regions.add_regions(catalogue, [RegionRecord("Ridge", [[[(177, -27), (181, -25), (177, -23)]]])])
    user.open(catalogue)
    workspace = user.go("Map")
    user.qtbot.mouseClick(workspace.tree.viewport(), LEFT, pos=QPoint(30, 10))
    user.click("Reshape")
    drag(user, workspace.map.viewport(), on_map(workspace, 181, -25), on_map(workspace, 183.3, -25))
    user.click("Finish")
    assert workspace.tree.topLevelItem(0).text(1) == "2"
    user.click("Hole or part")
    for corner in ((178.5, -25.5), (179.8, -25), (178.5, -24.5)):
        user.qtbot.mouseClick(workspace.map.viewport(), LEFT, pos=on_map(workspace, *corner))
    user.click("Finish")
    user.click("1 position in no region")
    table = user.window.workspaces.workspace("Sightings").table
    assert [table.model.record(0)["whale"], table.model.rowCount()] == ["A", 1]


def test_a_protocol_of_ones_own_and_agreement(user, demo):
    user.open(demo)
    review = user.go("Review")
    user.click("Agreement")
    assert "Cohen's" in user.texts()
    user.click("Close")
    user.click("Rules")
    user.click("Write your own")
    user.fill(Name="Mine", Criteria="Focus: sharp, soft, blurred")
    user.click("Add")
    assert review.scoring.status.text() == "Mine's protocol · 29 photos left"
    for tab in (2, 3):
        review.tabs.setCurrentIndex(tab)
        user.wait()
    assert "Probability of identity over 10 loci" in review.genotypes.chance.text()
    assert review.conflicts.status.text().startswith("No whale")


def test_the_photo_buttons_are_whole_in_the_smallest_window(user, demo):
    user.open(demo)
    user.window.resize(user.window.minimumSize())
    details = user.go("Photos").details
    user.wait()
    for each in (*details.findChildren(QPushButton), *details.traits.values()):
        assert each.width() >= each.sizeHint().width()
        assert each.visibleRegion().boundingRect().width() == each.width()
