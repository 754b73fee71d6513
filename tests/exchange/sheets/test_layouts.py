"""Sheets that are not a plain row for each sighting."""

import zipfile
from pathlib import Path

import pytest
import xlsxwriter

from tests.helpers import contents, import_file, query
from whaledesk._errors import WhaledeskError
from whaledesk.catalogue.records import imports
from whaledesk.exchange.formats import darwin_core_reading
from whaledesk.exchange.sheets.importing.mending import cells_to_mend, mend_row

SEEN = """SELECT number, date, time, longitude FROM sighting JOIN whale ON whale.id = whale_id
    JOIN encounter ON encounter.id = encounter_id ORDER BY sighting.id"""
DWC = "http://rs.tdwg.org/dwc/terms/"
EVENTS = f"""<archive xmlns="http://rs.tdwg.org/dwc/text/">
<core rowType="{DWC}Event" fieldsTerminatedBy="," ignoreHeaderLines="0"><files><location>e.csv</location></files>
<id index="0"/><field index="1" term="{DWC}eventDate"/><field index="2" term="{DWC}decimalLongitude"/>
<field term="{DWC}decimalLatitude" default="32"/></core>
<extension rowType="{DWC}Occurrence" fieldsTerminatedBy="\\t" fieldsEnclosedBy="" ignoreHeaderLines="1">
<files><location>o.txt</location></files><coreid index="0"/><field index="1" term="{DWC}occurrenceID"/>
<field index="2" term="{DWC}organismID"/><field index="3" term="{DWC}occurrenceRemarks"/></extension></archive>"""
ARCHIVE = {"meta.xml": EVENTS, "e.csv": "e1,2015-03-04T09:30,-64.5\n", "o.txt": 'a\tb\tc\td\ne1\to1\t007\t"open\n'}


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return path


def test_occurrences_take_the_date_and_place_of_their_event(catalogue, tmp_path):
    import_file(catalogue, zipped(tmp_path / "a.zip", {f"in/{name}": text for name, text in ARCHIVE.items()}))
    assert query(catalogue, SEEN) == [("007", "2015-03-04", "09:30", -64.5)]
    assert query(catalogue, "SELECT notes FROM sighting") == [('"open',)]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"meta.xml": "<archive"}, "not laid out as its meta.xml says"),
        ({"meta.xml": "<archive/>"}, "holds no occurrences"),
        ({"meta.xml": EVENTS.replace("e.csv", "../e.csv")}, 'lacks "../e.csv"'),
        ({"o.txt": ARCHIVE["o.txt"] + "e1\to2\n"}, "line 3 of o.txt has 2 cells"),
        ({"o.txt": "x" * 2_000_001}, "unpacks to over 2 MB"),
    ],
)
def test_a_bad_archive_is_named_with_its_fault(catalogue, tmp_path, monkeypatch, changes, message):
    monkeypatch.setattr(darwin_core_reading, "LARGEST_FILE", 2_000_000)
    with pytest.raises(WhaledeskError, match=f"a.zip.*{message}"):
        import_file(catalogue, zipped(tmp_path / "a.zip", ARCHIVE | changes))


def test_a_portals_record_numbers_are_never_taken_for_whales(catalogue, write):
    text = "id\tcatalogNumber\toccurrenceID\teventDate\toccurrenceStatus\n1\tc1\to1\t1993-07-25\tPRESENT\n"
    text += "2\tc2\to2\t1993-08-14T14:30\tABSENT\n"
    with pytest.raises(WhaledeskError, match="--map id=COLUMN"):
        import_file(catalogue, write(text))
    plan = import_file(catalogue, write(text), mapping={"id": "catalogNumber"})
    assert query(catalogue, SEEN) == [("c1", "1993-07-25", None, None)]
    assert "absent" in plan.sheet.set_aside[0].reason


def test_wildbooks_export_names_a_whale_by_its_default_name(catalogue, write):
    header = "Encounter.catalogNumber,Name0.label,Name0.value,Name1.label,Name1.value,"
    header += ",".join(f"Encounter.{part}" for part in ("year", "month", "day", "hour", "minutes"))
    import_file(
        catalogue, write(f"{header}\nx1,Nickname,Salt,Default,007,2015,3,4,9.0,5.0\nx2,Default,B,,,2016,0,0,-1,00")
    )
    assert query(catalogue, SEEN) == [("007", "2015-03-04", "09:05", None), ("B", "2016", None, None)]


def test_a_wide_table_is_a_sighting_for_each_one(catalogue, write):
    plan = import_file(catalogue, write("ID;Sex;X2010;X2011;X2012\n007;F;1;0;1\nB;;;1;0\nC;M;0;0;0"))
    assert [row[:2] for row in query(catalogue, SEEN)] == [("007", "2010"), ("007", "2012"), ("B", "2011")]
    assert query(catalogue, "SELECT sex FROM whale") == [("female",), (None,)]
    assert "1 animal was never seen" in plan.sheet.warnings[1]
    with pytest.raises(WhaledeskError, match='row 2: "maybe" under "2011"'):
        import_file(catalogue, write("ID,2010,2011\nA,1,maybe"))


def test_a_wide_table_with_no_ids_numbers_its_animals(catalogue, write):
    import_file(catalogue, write(",2010,2011\n,0,1\n,1,0", "survey.csv"))
    assert [row[:2] for row in query(catalogue, SEEN)] == [("survey-1", "2011"), ("survey-2", "2010")]


def test_a_decimal_comma_that_shifts_a_row_is_caught(catalogue, write):
    plan = import_file(catalogue, write("id,date,lat,lon,notes\nA,2015,32.5,-64.7,\nB,2015,32,5,-64.7\nC,2015,32,5,x"))
    assert [(row.row, "shifted" in row.reason) for row in plan.sheet.set_aside] == [(3, True)]


def test_several_ids_in_a_cell_wait_for_an_answer(catalogue, write):
    path = write('id,date,age\n"A1, B2",2015-03-04,adult/calf\nC3 & D4?,2015-03-05,calf\n2015/03,2015-03-06,')
    plan = import_file(catalogue, path)
    assert ([row.row for row in plan.sheet.set_aside], plan.imported) == ([2, 3], 1)
    assert "--several-ids split" in plan.sheet.questions[0].for_command_line()
    import_file(catalogue, path, several_ids="split")
    assert query(catalogue, "SELECT number, age_class, confirmed FROM sighting JOIN whale ON whale.id = whale_id") == [
        ("2015/03", None, 1),
        ("A1", "adult", 1),
        ("B2", "calf", 1),
        ("C3", None, 1),
        ("D4", None, 0),
    ]


def test_a_list_of_whales_adds_aliases_and_overwrites_nothing(catalogue, write):
    import_file(catalogue, write("id,date,sex\n001,2015,F\n002,2015,M"))
    before = contents(catalogue)
    path = write("id,name,sex,NAHWC,scars\n1,Salt,,na36 (old na7),2\n2,,F,,\n3,,,na36,\n4,,,na40,", "key.csv")
    plan = import_file(catalogue, path, leading_zeros="same")
    assert query(catalogue, "SELECT number, name, notes, identifier FROM alias JOIN whale ON whale.id = whale_id") == [
        ("001", "Salt", "scars: 2", "na36"),
        ("001", "Salt", "scars: 2", "na7"),
        ("4", None, None, "na40"),
    ]
    assert "another sex" in plan.sheet.set_aside[0].reason
    assert "already whale 001" in plan.sheet.set_aside[1].reason
    assert import_file(catalogue, path, leading_zeros="same").duplicates == [2, 5]
    assert "NAHWC's ID for 4" in import_file(catalogue, write("id,date\nna40,2016")).sheet.questions[0].text
    assert import_file(catalogue, write("ID,name,nahwc\n4,,na40"), kind="whales").duplicates == [2]
    catalogue.undo()
    catalogue.undo()
    assert contents(catalogue) == before
    catalogue.redo()
    imports.remove_import(catalogue, 2)
    assert query(catalogue, "SELECT (SELECT count(*) FROM alias), (SELECT count(*) FROM whale)") == [(0, 2)]


def test_sightings_with_an_unrecognised_date_are_not_a_list_of_whales(catalogue, write):
    with pytest.raises(WhaledeskError, match="--map date=COLUMN"):
        import_file(catalogue, write("id,name,when\nA1,Salt,2015-03-04"))


def test_a_track_needs_its_time_zone(cli, catalogue, write):
    path = write("date,time,lat,lon\n" + "".join(f"1970-01-02,02:0{n},-34,23.{n}\n" for n in (0, 1, 1)) + "x,,,")
    assert "--utc-offset" in cli.refusal("import", catalogue.folder, path)
    result = cli.json("import", catalogue.folder, path, "--utc-offset=+2:00")
    assert (result["imported"], result["duplicates"], result["set_aside"][0]["row"]) == (2, 1, 5)
    assert query(catalogue, "SELECT points FROM track") == [("[[86400.0,-34.0,23.0],[86460.0,-34.0,23.1]]",)]
    assert cli.json("import", catalogue.folder, path, "--utc-offset=+2:00")["imported"] == 0


def test_chosen_columns_are_remembered_but_not_the_order_of_dates(catalogue, write):
    import_file(catalogue, write("Tag,Seen,Alt\nA,03/04/2015,x"), mapping={"id": "1", "date": "Seen"}, date_order="dmy")
    plan = import_file(catalogue, write("SEEN,Alt,Tag\n2016-01-01,y,B"))
    assert '"Tag" for id' in plan.sheet.warnings[-1]
    import_file(catalogue, write("Tag,Seen,Alt\nC,2017-01-01,z"), mapping={"id": "Alt"})
    assert [row[0] for row in query(catalogue, SEEN)] == ["A", "B", "z"]
    with pytest.raises(WhaledeskError, match="--date-order"):
        import_file(catalogue, write("Tag,Seen,Alt\nD,03/04/2018,w"))


def test_a_mended_row_is_held_to_the_rules_of_its_file(catalogue, write):
    import_file(catalogue, write("Tag,date,lat,lon\n007,2015-03-04,32,-64\n,2015-02-30,32,64.5"), mapping={"id": "Tag"})
    with catalogue.read() as connection:
        cells = cells_to_mend(connection, 1)
    before = contents(catalogue)
    for change, fault in (
        ({}, "not a day"),
        ({"date": "02/03/2015"}, "day or the month first"),
        ({"date": "2015-03-02"}, "no whale ID"),
        ({"Tag": "7"}, "leading zeros"),
        ({"Tag": "007"}, "Add W or E"),
    ):
        cells |= change
        with pytest.raises(WhaledeskError, match=fault):
            mend_row(catalogue, 1, cells)
    assert contents(catalogue) == before
    mend_row(catalogue, 1, cells | {"lon": "64.5 W"})
    assert query(catalogue, SEEN)[1] == ("007", "2015-03-02", None, -64.5)
    assert query(catalogue, "SELECT source_id, source_row FROM sighting") == [(1, 2), (1, 3)]
    assert query(catalogue, "SELECT * FROM set_aside") == []


def ods_row(*cells, times=1):
    inside = "".join(f"<table:table-cell {cell}/>" for cell in cells)
    return f'<table:table-row table:number-rows-repeated="{times}">{inside}</table:table-row>'


def ods(path, *sheets):
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table"))
    tables = "".join(f'<table:table table:name="s{n}">{rows}</table:table>' for n, rows in enumerate(sheets))
    members = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest/>",
        "content.xml": f"<office:document-content {spaces}><office:body><office:spreadsheet>{tables}"
        "</office:spreadsheet></office:body></office:document-content>",
    }
    return zipped(path, members)


def test_an_opendocument_sheet(catalogue, tmp_path):
    text, blanks = 'office:value-type="string" office:string-value="{}"'.format, 'table:number-columns-repeated="1000"'
    body = ods_row(text("id"), text("date"), blanks)
    body += ods_row(text("007"), 'office:value-type="date" office:date-value="2015-03-04"')
    stray = ods_row(blanks, times=60_000) + ods_row(blanks, text("x"))
    with pytest.raises(WhaledeskError, match="60,003 rows by 1,001 columns"):
        import_file(catalogue, ods(tmp_path / "stray.ods", body + stray))
    # LibreOffice pads a sheet to its full size with empty cells.
    padded = body + ods_row(blanks, times=1_048_574)
    import_file(catalogue, ods(tmp_path / "a.ods", padded, ods_row(blanks, text("note"))))
    assert query(catalogue, SEEN) == [("007", "2015-03-04", None, None)]


def mend(catalogue, **changes):
    ((id,),) = query(catalogue, "SELECT id FROM set_aside")
    with catalogue.read() as connection:
        cells = cells_to_mend(connection, id)
    mend_row(catalogue, id, cells | changes)


def test_rows_of_genotypes_whales_and_tracks_can_be_mended(catalogue, write):
    import_file(catalogue, write("sample,A_1,A_2,B_1,B_2,C_1,C_2\nS1,90,92,80,82,70,72\n,94,96,,,74,76"))
    mend(catalogue, sample="S2")
    assert query(catalogue, "SELECT sample, genotype FROM evidence")[1] == ("S2", '{"A":[94,96],"C":[74,76]}')
    import_file(catalogue, write("id,name,sex,NAHWC,scars\nW1,Salt,F,na1,none seen\nW2?,,M,na2,p3"))
    mend(catalogue, id="W2")
    assert query(catalogue, "SELECT catalogue, identifier FROM alias") == [("NAHWC", "na1"), ("NAHWC", "na2")]
    points = "".join(f"1970-01-02,02:0{n},{north},23\n" for n, north in enumerate((-35, -350, -37)))
    import_file(catalogue, write(f"date,time,lat,lon\n{points}"), utc_offset=120)
    mend(catalogue, lat="-36")
    assert query(catalogue, "SELECT points FROM track") == [
        ("[[86400.0,-35.0,23.0],[86460.0,-36.0,23.0],[86520.0,-37.0,23.0]]",)
    ]


def test_an_old_excel_workbook(catalogue):
    """The file is an invented sheet, saved by LibreOffice as Excel 97: a title, text IDs, true dates and times."""
    import_file(catalogue, Path(__file__).with_name("excel_97.xls"))
    assert query(catalogue, SEEN) == [("007", "2015-03-04", "09:30", -64.75), ("Bahía 2", "2016-12-01", "14:05", None)]


def test_a_stray_cell_far_from_the_table_is_refused_before_it_takes_the_memory(catalogue, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "far.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["id", "date"])
        sheet.write("XFD1048576", "x")
    with pytest.raises(WhaledeskError, match="1,048,576 rows by 16,384 columns"):
        import_file(catalogue, tmp_path / "far.xlsx")
    with xlsxwriter.Workbook(tmp_path / "coloured.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["id", "A"])
        sheet.write_column(0, 1, ["date", "2015"])
        sheet.write_blank("XFD1048576", None, book.add_format({"bold": True}))
    assert import_file(catalogue, tmp_path / "coloured.xlsx").imported == 1
