from tests.helpers import import_file, query


def test_a_row_set_aside_is_mended_in_the_window(user, catalogue, write):
    import_file(catalogue, write("id,date,boat\nA,2015-03-04,\nNA,2015-02-30,Skiff"))
    user.open(catalogue)
    workspace = user.go("Sightings")
    user.click("1 row set aside")
    user.click_cell(workspace.set_aside.view, 0)
    user.click("Mend")
    user.fill(date="2015-03-02")
    user.click("Import the row")
    assert "no whale ID" in user.texts()
    user.fill(id="B")
    user.click("Import the row")
    assert user.notice == "The row was imported."
    assert query(catalogue, "SELECT extra FROM sighting") == [(None,), ('{"boat":"Skiff"}',)]
    assert "No rows are set aside" in user.texts()


def test_a_track_is_asked_for_its_zone(user, catalogue, write):
    user.open(catalogue)
    user.will_pick(write("date,time,lat,lon\n" + "".join(f"1970-01-02,00:0{n},-34,23\n" for n in range(3))))
    user.press("Ctrl+I")
    user.choose(user.top.answers["utc_offset"], "UTC+0:00")
    user.click("Import 3 rows")
    assert query(catalogue, "SELECT json_extract(points, '$[0][0]') FROM track") == [(86400,)]
