import datetime

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from whaledesk.catalogue.queries.column_filter import ColumnValues, Rule
from whaledesk.catalogue.queries.listings import column_of_texts

DAYS = st.dates(datetime.date(2018, 11, 25), datetime.date(2020, 2, 5))
DATES = st.builds(lambda day, length: day.isoformat()[:length], DAYS, st.sampled_from([4, 7, 10]))
CALENDAR = [(datetime.date(2018, 1, 1) + datetime.timedelta(n)).isoformat() for n in range(1096)]


def days_of(date):
    return [day for day in CALENDAR if day.startswith(date)]


@given(st.lists(DATES | st.just(""), max_size=8), DATES, DATES)
def test_a_date_passes_if_every_day_that_it_could_be_is_in_the_range(texts, low, high):
    texts = ["2019-05-05", *texts]
    first, last = days_of(low)[0], days_of(high)[-1]
    expected = [n for n, text in enumerate(texts) if text and all(first <= day <= last for day in days_of(text))]
    assert column_of_texts(texts).passing(Rule(low=low, high=high), np.arange(len(texts))).tolist() == expected


def test_numbers_are_compared_as_numbers_and_a_blank_is_in_no_range():
    values, ids = ColumnValues(np.array([7, 8, 9, 10]), [None, 0, 9, 10.5], np.array([3, 0, 2, 1])), np.arange(11)[::-1]
    assert values.passing(Rule(low=9.0), ids).tolist() == [9, 7]
    assert values.passing(Rule(high=0.0), ids).tolist() == [10]
    assert values.passing(Rule(hidden=frozenset({"", "10.5"})), ids).tolist() == [10, 9]
