"""Sheets as people lay them out. Each must be read rightly, or say what it could not read."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from whaledesk._errors import WhaledeskError
from whaledesk.exchange.formats.region_files import read_regions
from whaledesk.exchange.sheets.cells.positions import read_coordinate
from whaledesk.exchange.sheets.cells.values import Unreadable
from whaledesk.exchange.sheets.columns.id_column import read_typed_id
from whaledesk.exchange.sheets.text.decoding import UnknownEncoding


def seen(sheet, *names):
    return [tuple(getattr(record, name) for name in names or ("whale", "date")) for record in sheet.sightings]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Lat deg,Lat min,N/S,Long deg,Long min,E/W", "22,30,S,64,45,W"),
        ("Lat,LatMin,Long,LongMin", "-22,30.000,-64,45.000"),
        ("Lat,Min,Long,Min", "-22,30.000,-64,45.000"),
        ("Lat,Min,Sec,Long,Min,Sec", "-22,30,0,-64,45,0"),
        ("Lat,Long,Lat hemisphere,Lon hemisphere", "22.5,64.75,South,West"),
        ("Lat,Long,Min", "-22.5,-64.75,3"),
        ("Calf,Lat,Long,Wind", "N,-22.5,-64.75,E"),
        ("Lat,,Long,", "22.5,S,64.75,W"),
        ("Position,\n,,Lat,Long", "-22.5,-64.75"),
        ("Lat,Long\n,yyyy-mm-dd,deg S,deg W", "22.5,64.75"),
        ("Latitude,,Longitude,\n,,Deg,Min,Deg,Min", "-22,30,-64,45"),
        ("X,Y", "-64.75,-22.5"),
        ("Coordinates (lon/lat)", '"-64.75, -22.5"'),
        ("Position", "POINT (-64.75 -22.5)"),
        ("Position", "64°45' W 22°30' S"),
    ],
)
def test_a_position_in_any_arrangement_of_columns(read, header, cells):
    text = f"ID,Date,{header}" + "".join(f"\nA1,201{n}-03-24,{cells}" for n in range(5))
    assert seen(read(text), "latitude", "longitude") == [(-22.5, -64.75)] * 5


@given(st.integers(0, 89), st.integers(0, 59), st.integers(0, 9), st.sampled_from("NS"))
def test_every_spelling_of_degrees_and_minutes(degrees, minutes, tenths, side):
    expected = (degrees + (minutes + tenths / 10) / 60) * (-1 if side == "S" else 1)
    for text in (
        f"{degrees}°{minutes}'.{tenths}{side}",
        f"{degrees:02d}{minutes:02d}.{tenths}00{side}",
        f"{degrees}{side}{minutes:02d}.{tenths}",
        f"{degrees} deg {minutes}.{tenths} min {side}",
        f"{degrees}d {minutes}m {6 * tenths}s {side}",
    ):
        assert read_coordinate(text, "NS").degrees == pytest.approx(expected, abs=1e-7), text


@pytest.mark.parametrize(
    ("usual", "stray", "cause"),
    [
        ("-22.5,166.5", "22.6,166.6", "no sign or S"),
        ("32.3,-64.5", "-64.6,32.4", "changed places"),
        ("51.4,-9.5", "51.5,9.6", "no sign or W"),
        ("32.3,-64.5", "0,-64.5", "stands for none"),
    ],
)
def test_a_position_that_the_others_make_doubtful_is_left_blank(read, usual, stray, cause):
    sheet = read("id,date,lat,lon\n" + "".join(f"A{n},2015,{usual}\n" for n in range(3)) + f"B1,2015,{stray}")
    assert [latitude is None for (latitude,) in seen(sheet, "latitude")] == [False, False, False, True]
    assert cause in sheet.warnings[-1]


def test_both_sides_of_greenwich_and_of_the_equator_raise_no_question(read):
    sheet = read("id,date,lat,lon\nA1,2015,60.1,-0.6\nA2,2015,60.2,-0.7\nA3,2015,60.1,-0.5\nA4,2015,60.1,0.6")
    assert (sheet.questions, sheet.warnings) == ([], [])
    assert read("id,date,lat,lon\n" + "A1,2015,-1.5,-81.1\n" * 3 + "A2,2015,1.5,-81.1").warnings == []


def test_longitudes_that_would_all_lie_inland_are_queried(read):
    bermuda = "id,date,lat,lon\nA1,2015,32.2,64.9\nA2,2015,32.1,65.1"
    assert read(bermuda).questions[0].option == "unsigned_longitudes"
    assert seen(read(bermuda, unsigned_longitudes="west"), "longitude") == [(-64.9,), (-65.1,)]
    assert read("id,date,lat,lon\nA1,2015,-22.6,166.9").questions == []


@pytest.mark.parametrize(
    "text",
    [
        "ID,Year,Date\nA1,2015,24-Mar",
        "ID,Year,Month,Date\nA1,2015,3,24",
        "ID,Year,Julian day\nA1,2015,83",
        "ID,D,M,Y\nA1,24,3,2015",
        "ID,Date\nA1,24032015",
        "ID,Date\nA1,24.III.2015",
        "ID,Date\nA1,mardi 24 mars 2015",
        "ID,Date (yy-mm-dd)\nA1,15-03-24",
        '"id" "date"\n"1" "A1" "2015-03-24"',
        "ID   Date\nA1   2015-03-24  \n",
    ],
)
def test_a_date_in_any_arrangement_of_columns(read, text):
    assert seen(read(text)) == [("A1", "2015-03-24")]


def test_dates_that_may_start_with_their_year_are_a_question(read):
    text = "id,date\nA1,15-03-24\nA2,15-04-02"
    assert "could start with its year" in read(text).questions[0].text
    assert seen(read(text, date_order="ymd")) == [("A1", "2015-03-24"), ("A2", "2015-04-02")]
    assert seen(read("id,date\nA1,24-03-15\nA2,02-04-15")) == [("A1", "2015-03-24"), ("A2", "2015-04-02")]


def test_a_year_that_disagrees_with_the_date_is_reported(read):
    assert '"Year" disagrees in 1 row' in read("ID,Year,Date\nA1,2015,2019-03-24\nA2,2016,2016-01-01").warnings[0]


@pytest.mark.parametrize("cells", ["24 March 2015", "2015,3,24"])
def test_the_first_row_of_a_file_with_no_header_is_not_lost(read, cells):
    mapping = {"year": "2", "month": "3", "day": "4"} if "," in cells else {"date": "2"}
    sheet = read(f"A1,{cells}\nA2,{cells}", mapping={"id": "1", **mapping})
    assert seen(sheet) == [("A1", "2015-03-24"), ("A2", "2015-03-24")]


def test_shifted_rows_and_a_second_header(read):
    good = "".join(f"A{n},2015,10:00,North,Jo,\n" for n in range(6))
    sheet = read(f"id,date,time,area,observer,notes\n{good}B1,2015,North,Jo,\nB2,2015,10:00,Bank, south end,Jo,")
    assert [(row.row, "shifted" in row.reason) for row in sheet.set_aside] == [(8, True), (9, True)]
    with pytest.raises(WhaledeskError, match="row 3 is a second header"):
        read("id,date,lat,lon\nA1,2015,32.3,-44.5\nid,date,lon,lat\nA2,2016,-44.6,32.4")


def test_a_row_of_words_or_a_short_row_is_still_a_row(read):
    assert read("ID,Date,Notes\nSalt,,local pod\nA1,2015,\nA2,2015,").set_aside[0].row == 2
    assert read("ID,Date,Sex,Area,Notes\nA1,2015,F?,Bank\n" + "A2,2015,F,Bank,x\n" * 3).set_aside == []


def test_what_is_written_beside_an_id_does_not_make_a_whale():
    for text in ("?HW5", "HW5 (?)", "poss HW5", "prob. HW5", "HW5 (possibly)", "HW5?"):
        assert read_typed_id(text) == ("HW5", False)
    for text in ("HW7 or HW8", "HW9 + calf", "1.23E+05", "01-Mar", "ditto", '"', "Unknown calf", "Sum", "-999"):
        with pytest.raises(Unreadable):
            read_typed_id(text)
    for text in ("Possum 2", "2015/03", "HW 12", "0123 calf 2015", "Salt"):
        assert read_typed_id(text) == (text, True)


@pytest.mark.parametrize(
    "text", ["ID,Date\nHW1/HW2,2015", 'ID,Date\n"HW1\nHW2",2015', "Whale 1,Whale 2,Date\nHW1,HW2,2015"]
)
def test_several_whales_in_a_row(read, text):
    assert (seen(read(text)), read(text).questions[0].option) == ([], "several_ids")
    assert seen(read(text, several_ids="split")) == [("HW1", "2015"), ("HW2", "2015")]


def test_histories_headed_by_seasons_or_by_dates_that_only_an_empty_column_settles(read):
    assert seen(read(",2009-10,2010-11\nA,1,0\nB,0,1")) == [("A", "2010"), ("B", "2011")]
    assert seen(read("ID,01/03/2015,13/03/2015\nA,1,0")) == [("A", "2015-03-01")]
    assert '"2012 (Jan)" did not count' in read("ID,2010,2011,2012 (Jan)\nA,1,0,1").warnings[-1]


def test_a_log_in_clock_times_and_nautical_miles(read):
    sheet = read("Date,Start,End,Distance (nm),Sea\n24/03/2015,08:00,14:30,10,3\n25/03/2015,,,,blown out")
    assert [(each.hours, each.distance_km) for each in sheet.surveys] == [(6.5, 18.52)]


def test_alleles_that_are_not_side_by_side(read):
    sheet = read("sample,A_1,B_1,C_1,A_2,B_2,C_2\nS1,100,110,120,102,112,122\nTotal,100,110,120,102,112,122")
    assert [each.biopsy.genotype for each in sheet.sightings] == [{"A": (100, 102), "B": (110, 112), "C": (120, 122)}]


@pytest.mark.parametrize(
    ("codec", "name"),
    [("cp1251", "Беринга"), ("cp1251", "К-1"), ("cp932", "沖縄"), ("cp1250", "Łeba"), ("mac_roman", "Málaga")],
)
def test_text_that_is_not_western_is_a_question(read, write, codec, name):
    with pytest.raises(UnknownEncoding) as asked:
        read(f"id,date,region\nA1,2015,{name}", codec)
    assert name in asked.value.readings[codec]
    assert seen(read(f"id,date,region\nA1,2015,{name}", codec, encoding=codec), "region") == [(name,)]
    shape = '"geometry":{"type":"Polygon","coordinates":[[[0,0],[1,0],[1,1],[0,0]]]}'
    path = write(f'{{"type":"Feature","properties":{{"name":"{name}"}},{shape}}}', "a.geojson", codec)
    with pytest.raises(UnknownEncoding):
        read_regions(path)
    assert read_regions(path, codec).regions[0].name == name


@pytest.mark.parametrize("name", ["Ísafjarðardjúp", "Þórður", "Tromsø", "São Tomé", "l’Île", "5 km à l'est", "53°04"])
def test_western_text_is_no_question(read, name):
    assert seen(read(f"id,date,region\nA1,2015,{name}", "cp1252"), "region") == [(name,)]
