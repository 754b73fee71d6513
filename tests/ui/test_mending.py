from tests.helpers import import_file, query
from tests.photographs import photograph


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


def test_a_code_page_and_an_alias_are_asked_for(user, catalogue, write):
    import_file(catalogue, write("id,name,NAHWC\nB1,Salt,na36", "key.csv"))
    user.open(catalogue)
    user.will_pick(write("id,date,region\nna36,2015-03-04,Беринга", encoding="cp1251"))
    user.press("Ctrl+I")
    user.choose(user.top.answers["encoding"], '"Беринга"')
    user.choose(user.top.answers["ids_of"], "All are NAHWC's")
    user.click("Import 1 row")
    assert query(catalogue, "SELECT whale_id, (SELECT name FROM region) FROM sighting") == [(1, "Беринга")]


def test_a_table_of_positions_places_photos(user, catalogue, write, tmp_path):
    user.open(catalogue)
    user.will_pick(photograph(tmp_path / "card" / "1.jpg", "2024-03-01 09:01:00").parent)
    user.press("Ctrl+Shift+I")
    user.will_pick(write("date,time,lat,lon\n2024-03-01,13:00,32.0,-64.5\n2024-03-01,13:02,32.2,-64.5"))
    user.click("Choose a track")
    user.choose(user.top.fields[""], "UTC+0:00")
    user.click("Use the track")
    user.type(user.top.zone, "-4:00")
    user.click("Import 1 photo")
    assert query(catalogue, "SELECT latitude FROM photo") == [(32.1,)]
