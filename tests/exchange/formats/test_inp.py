import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.shared_data import FIELD_FILES, needs_shared
from whaledesk._errors import WhaledeskError
from whaledesk.exchange.formats.inp import parse_inp, read_inp


@given(
    st.lists(
        st.tuples(st.text("01", min_size=4, max_size=4), st.integers(-9, 99).filter(bool)), min_size=1, max_size=8
    ),
    st.sampled_from(["\n", "\r\n", "\r", " /* a; comment\n 0101 1; */ "]),
    st.sampled_from([" ", "\t", "   "]),
)
def test_records_read_back_whatever_the_layout(records, between, gap):
    found = parse_inp("a.inp", between.join(f"{history}{gap}{count}{gap};" for history, count in records))
    assert list(zip(found.histories, found.counts, strict=True)) == records


@given(st.text("01.;-/* \n2x", max_size=40))
def test_any_text_is_read_or_refused_by_name(text):
    try:
        assert parse_inp("a.inp", text).histories
    except WhaledeskError as error:
        assert "a.inp" in str(error)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("101 1;\n/* two\nlines */\n10 1;", "line 4: this history has 2 occasions"),
        ("101 1;\n1A1 1;", 'line 2: "1A1" is not a capture history'),
        ("101 1;\n011 1", "line 2: the record has no closing semicolon"),
        ("101 1;\n011 1\n110 1;\n111 1;", "line 2: 3 numbers"),
        ("101 1.5;", "line 1: a frequency is not a whole number"),
        ("101 1; /* open", "line 1: a comment is opened"),
        ("101 3 5;\n011 2 1;", "which are groups and which are covariates"),
    ],
)
def test_faults_are_located(text, message):
    with pytest.raises(WhaledeskError, match=message):
        parse_inp("a.inp", text)


@needs_shared
def test_real_files_with_groups_and_covariates():
    dippers = read_inp(FIELD_FILES / "mark_dipper_groups.inp", ["Male", "Female"])
    assert (dippers.groups.count("Male"), dippers.groups.count("Female")) == (141, 153)
    ducks = read_inp(FIELD_FILES / "mark_blckduck_covariates.inp", covariate_names=["age", "kg", "wing", "condition"])
    assert (ducks.counts.sum(), ducks.covariates["kg"][0]) == (48, 1.16)
