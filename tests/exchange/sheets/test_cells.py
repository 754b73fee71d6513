import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from whaledesk.exchange.formats.spreadsheet import as_text
from whaledesk.exchange.sheets.cells import values
from whaledesk.exchange.sheets.cells.dates import NeedsOrder, order_evidence, read_date, read_date_parts, read_time
from whaledesk.exchange.sheets.cells.positions import read_coordinate, read_position, split_position
from whaledesk.exchange.sheets.cells.values import Unreadable

DATES = st.dates(datetime.date(1950, 1, 1), datetime.date(2024, 12, 31))
FORMATS = [
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%Y%m%d",
    "%d/%m/%Y",
    "%d.%m.%y",
    "%d_%m_%Y",
    "%d-%b-%y",
    "%d %B %Y",
    "%A, %B %d, %Y",
    "%d%b%Y",
]


@given(DATES, st.sampled_from(FORMATS))
def test_written_dates_read_back(date, pattern):
    assert read_date(date.strftime(pattern), "dmy").date == date.isoformat()


@given(DATES)
def test_an_ambiguous_date_is_never_guessed(date):
    assert read_date(f"{date:%m/%d/%Y}", "mdy").date == date.isoformat()
    if date.day != date.month:
        with pytest.raises(NeedsOrder):
            read_date(f"{date:%d/%m/%Y}")


@given(st.text(max_size=20) | st.text("0123456789-/._: TMayN°'W,?", max_size=22))
def test_any_text_is_read_or_clearly_refused(text):
    for read in (read_date, read_time, values.read_id, values.read_hours, lambda t: read_position(*split_position(t))):
        try:
            read(text)
        except Unreadable as error:
            assert str(error).endswith(".")
    assert len(order_evidence([text])[0]) <= 1


@pytest.mark.parametrize(
    ("text", "date", "time"),
    [
        ("0_0_1994", "1994", None),
        ("0_5_1994", "1994-05", None),
        ("May 2015", "2015-05", None),
        ("3 févr. 2015", "2015-02-03", None),
        ("2015年2月3日", "2015-02-03", None),
        ("42848", "2017-04-23", None),
        ("42848.75", "2017-04-23", "18:00"),
        ("2016:06:07 15:11:13", "2016-06-07", "15:11:13"),
        ("2015-12-31T23:30:00-04:00", "2015-12-31", "23:30-04:00"),
        ("March 3rd, 2015 12:05 am", "2015-03-03", "00:05"),
    ],
)
def test_precision_and_local_time_are_kept(text, date, time):
    assert (read_date(text).date, read_date(text).time) == (date, time)


@pytest.mark.parametrize(
    "text", ["2015-02-30", "2915-01-01", "0215-01-01", "May-15", "2010/11", "2015-03-04?", "3-5 May 2015", "NA"]
)
def test_doubtful_dates_are_refused(text):
    with pytest.raises(Unreadable):
        read_date(text, "dmy")


def test_dates_from_three_columns():
    found = [read_date_parts(*parts).date for parts in (("2015", "Mar", "4"), ("2015.0", "3", ""), ("1994", "0", "0"))]
    assert found == ["2015-03-04", "2015-03", "1994"]


@given(st.integers(0, 179), st.integers(0, 59), st.integers(0, 599))
def test_every_style_of_longitude_agrees(degrees, minutes, tenths):
    value = -(degrees + minutes / 60 + tenths / 36000)
    for text in (
        f"{value:.7f}",
        f"{-value:.7f} W".replace(".", ","),
        f"W{degrees}°{minutes + tenths / 600:08.5f}'",
        f"-{degrees} {minutes} {tenths / 10}",
        f"{degrees}°{minutes}′{tenths / 10}″w",
    ):
        assert read_coordinate(text, "EW").degrees == pytest.approx(value, abs=1e-6)


@pytest.mark.parametrize("text", ["95.1", "32 61.0", "32.5 30", "64.7 W", "-32 N"])
def test_impossible_latitudes(text):
    with pytest.raises(Unreadable):
        read_coordinate(text, "NS")


@pytest.mark.parametrize("text", ["32.5, -64.75", "32.5,-64.75", "32,5; -64,75", "32 30 N 64 45 W", "N32°30' W64°45'"])
def test_both_coordinates_in_one_cell(text):
    assert [each.degrees for each in read_position(*split_position(text))] == [32.5, -64.75]


def test_ids_stay_text_and_placeholders_are_no_whale():
    assert [values.read_id(text) for text in ("0007", "FW032?", '="007"')] == [
        ("0007", True),
        ("FW032", False),
        ("007", True),
    ]
    for text in ("", "NA", "NA?", "unk", "New", "#REF!"):
        with pytest.raises(Unreadable):
            values.read_id(text)


def test_formulas_are_written_as_text_and_numbers_as_numbers():
    assert [as_text(cell) for cell in ("=1+1", "@x", "-2.5", "-x", "a=b")] == ["'=1+1", "'@x", "-2.5", "'-x", "a=b"]
